/** One page of cards at a time. The unit does the searching, so the list's length costs the page nothing. */

import { button, report } from "../../shared/actions.js";
import { type Child, element, redrawing, row, setText } from "../../shared/dom.js";
import { counted } from "../../shared/wording.js";
import { get } from "../api.js";
import { addCard, editCard, revokeByUid } from "../card-editor.js";
import type { Card } from "../types.js";
import type { Unit } from "../unit.js";

const CARDS_PER_PAGE = 50;
const TYPING_PAUSE_MS = 250;

interface Page {
  count: number;
  cards: Card[];
  next?: string;
}

function cardItem(unit: Unit, card: Card): HTMLElement {
  const { uid, name, schedule, from, until } = card;
  const limits = [uid, schedule, from && `from ${from}`, until && `until ${until}`]
    .filter(Boolean)
    .join(" · ");
  return element(
    "li",
    "",
    element("div", "grow", element("bdi", "", name || "Unnamed"), element("small", "", limits)),
    card.unbound && element("span", "tag warn", "Not yet seen"),
    !card.enabled && element("span", "tag bad", "Revoked"),
    button("Edit", () => editCard(unit, card), "", `Edit ${name || uid}`),
  );
}

function summary({ count, cards, next }: Page, searched: boolean, page: number): string {
  const all = counted(count, "card");
  const first = page * CARDS_PER_PAGE;
  if (cards.length === 0) return searched || page > 0 ? `Nothing found among ${all}.` : "No cards yet.";
  if (!searched) return next || page > 0 ? `${first + 1} to ${first + cards.length} of ${all}` : all;
  return `${first + cards.length}${next ? " or more" : ""} found among ${all}`;
}

export async function cardsView(unit: Unit, owner: Element): Promise<Child[]> {
  const search = element("input", {
    type: "search",
    className: "grow",
    placeholder: "Name or UID",
    maxLength: 48,
    "aria-label": "Search cards",
  });
  const count = element("p", { className: "soft", role: "status" });
  const list = element("ul", "list");
  const drawList = redrawing<Card[]>(list, (cards) => cards.map((card) => cardItem(unit, card)));
  const previous = button("Previous", () => turn(trail.slice(0, -1)));
  const next = button("Next", () => turn([...trail, following]));
  /** The cursors that have led to this page. */
  let trail: string[] = [];
  let following = "";
  let loading = false;
  let stale = false;
  let typing: ReturnType<typeof setTimeout>;

  /** One request at a time: each search has the unit read its whole list. */
  async function load(): Promise<void> {
    stale = true;
    if (loading) return;
    loading = true;
    try {
      while (stale) {
        stale = false;
        const text = search.value.trim();
        const page = await get<Page>("cards", { search: text, after: trail.at(-1), limit: CARDS_PER_PAGE });
        if (stale) continue;
        following = page.next ?? "";
        drawList(page.cards);
        setText(count, summary(page, text !== "", trail.length));
        previous.hidden = trail.length === 0;
        next.hidden = !following;
      }
    } finally {
      loading = false;
    }
  }

  async function turn(cursors: string[]): Promise<void> {
    trail = cursors;
    await load();
    scrollTo(0, 0);
  }

  search.oninput = () => {
    clearTimeout(typing);
    setText(count, "Searching…");
    typing = setTimeout(() => turn([]).catch(report), TYPING_PAUSE_MS);
  };
  await load();
  unit.watch(owner, (news) => news.some(({ event }) => event === "admin") && load().catch(report));
  return [
    element(
      "section",
      "panel",
      row(
        search,
        button("Add a card", () => addCard(unit), "primary"),
        unit.status.till && button("Revoke a card…", revokeByUid),
      ),
      count,
      list,
      row(previous, next),
    ),
  ];
}
