/** The unit's cards by name. The unit holds them by UID, so the browser does the sorting and the searching. */

import { cardMatcher } from "../../../desk/lists/card-search.js";
import { button, report } from "../../shared/actions.js";
import { type Child, element, redrawing, row, setText } from "../../shared/dom.js";
import { counted } from "../../shared/wording.js";
import { addCard, editCard, revokeByUid } from "../card-editor.js";
import { changesCards, listedCards } from "../card-lookup.js";
import type { Card } from "../types.js";
import type { Unit } from "../unit.js";

const CARDS_PER_PAGE = 50;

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

function summary(total: number, found: number, first: number): string {
  const all = counted(total, "card");
  if (total === 0) return "No cards yet.";
  if (found === 0) return `Nothing found among ${all}.`;
  const among = found === total ? all : `${found.toLocaleString()} found among ${all}`;
  const range = [first + 1, Math.min(found, first + CARDS_PER_PAGE)].map((it) => it.toLocaleString());
  return found > CARDS_PER_PAGE ? `${range.join(" to ")} of ${among}` : among;
}

export function cardsView(unit: Unit, owner: Element): Child[] {
  const search = element("input", {
    type: "search",
    className: "grow search",
    placeholder: "Name, or the number on the card",
    maxLength: 96,
    "aria-label": "Search cards",
  });
  const count = element("p", { className: "soft", role: "status" }, "Loading the cards…");
  const list = element("ul", "list");
  const drawList = redrawing<Card[]>(list, (cards) => cards.map((card) => cardItem(unit, card)));
  const previous = button("Previous", () => turn(first - CARDS_PER_PAGE));
  const next = button("Next", () => turn(first + CARDS_PER_PAGE));
  const again = button("Try again", load);
  previous.hidden = next.hidden = again.hidden = true;
  let all: Card[] | undefined;
  let first = 0;
  let loads = 0;
  let gaps = unit.gaps;

  function show(): void {
    if (!all) return;
    const found = all.filter(cardMatcher(search.value));
    while (first > 0 && first >= found.length) first -= CARDS_PER_PAGE;
    drawList(found.slice(first, first + CARDS_PER_PAGE));
    setText(count, summary(all.length, found.length, first));
    previous.hidden = first === 0;
    next.hidden = first + CARDS_PER_PAGE >= found.length;
  }

  async function load(): Promise<void> {
    const turn = ++loads;
    again.hidden = true;
    try {
      const cards = await listedCards();
      if (turn === loads) all = cards;
      show();
    } catch (error) {
      setText(count, "The cards could not be loaded.");
      again.hidden = false;
      report(error);
    }
  }

  function turn(to: number): void {
    first = to;
    show();
    scrollTo(0, 0);
  }

  search.oninput = () => turn(0);
  void load();
  unit.watch(owner, (news) => {
    if (news.some(changesCards) || unit.gaps !== gaps) void load();
    gaps = unit.gaps;
  });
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
      row(previous, next, again),
    ),
  ];
}
