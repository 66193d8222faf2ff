/** The unit's cards by name. The unit holds them by UID, so the browser does the sorting and the searching. */

import { cardMatcher } from "../../../desk/lists/card-search.js";
import { button, report } from "../../shared/actions.js";
import { type Child, element, redrawing, row, setText } from "../../shared/dom.js";
import { counted } from "../../shared/wording.js";
import { addCard, editCard, revokeByUid } from "../card-editor.js";
import { changesCards, listedCards } from "../card-lookup.js";
import { checkbox } from "../forms.js";
import { allowAgain, revokedHere } from "../revocations.js";
import type { Card } from "../types.js";
import type { Unit } from "../unit.js";

const CARDS_PER_PAGE = 50;

interface Entry {
  card: Card;
  isListed: boolean;
  isRevokedHere: boolean;
}

/** A revocation outlasts its card's place on the list, and such cards come last. */
async function allEntries(): Promise<Entry[]> {
  const cards = await listedCards();
  const revoked = await revokedHere();
  const listed = cards.map((card) => ({ card, isListed: true, isRevokedHere: revoked.delete(card.uid) }));
  const others = [...revoked].sort().map((uid) => ({ uid, name: "", enabled: false }));
  return [...listed, ...others.map((card) => ({ card, isListed: false, isRevokedHere: true }))];
}

function cardItem(unit: Unit, { card, isListed, isRevokedHere }: Entry): HTMLElement {
  const { uid, name, schedule, from, until } = card;
  const title = isListed ? name || "Unnamed" : "Not on the list";
  const limits = [uid, schedule, from && `from ${from}`, until && `until ${until}`]
    .filter(Boolean)
    .join(" · ");
  return element(
    "li",
    "",
    element("div", "grow", element("bdi", "", title), element("small", "", limits)),
    card.unbound && element("span", "tag warn", "Not yet seen"),
    (isRevokedHere || !card.enabled) &&
      element("span", "tag bad", isRevokedHere ? "Revoked here" : "Revoked"),
    isRevokedHere && button("Allow again…", () => allowAgain(unit, card), "", `Allow ${name || uid} again`),
    isListed && button("Edit", () => editCard(unit, card), "", `Edit ${name || uid}`),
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
  const onlyRevoked = checkbox("Only cards that were revoked here", "revoked", false);
  const list = element("ul", "list cards");
  const drawList = redrawing<Entry[]>(list, (entries) => entries.map((entry) => cardItem(unit, entry)));
  const previous = button("Previous", () => turn(first - CARDS_PER_PAGE));
  const next = button("Next", () => turn(first + CARDS_PER_PAGE));
  const again = button("Try again", load);
  previous.hidden = next.hidden = again.hidden = onlyRevoked.hidden = true;
  let all: Entry[] | undefined;
  let first = 0;
  let isLoading = false;
  let isStale = false;
  let gaps = unit.gaps;

  function show(): void {
    if (!all) return;
    const matches = cardMatcher(search.value);
    onlyRevoked.hidden = !all.some(({ isRevokedHere }) => isRevokedHere);
    const showsAll = onlyRevoked.hidden || !onlyRevoked.querySelector(":checked");
    const found = all.filter(({ card, isRevokedHere }) => (showsAll || isRevokedHere) && matches(card));
    while (first > 0 && first >= found.length) first -= CARDS_PER_PAGE;
    drawList(found.slice(first, first + CARDS_PER_PAGE));
    setText(count, summary(all.length, found.length, first));
    previous.hidden = first === 0;
    next.hidden = first + CARDS_PER_PAGE >= found.length;
  }

  /** One download at a time, however many changes come meanwhile. */
  async function load(): Promise<void> {
    isStale = true;
    if (isLoading) return;
    isLoading = again.hidden = true;
    try {
      while (isStale) {
        isStale = false;
        all = await allEntries();
        show();
      }
    } catch (error) {
      setText(count, "The cards could not be loaded.");
      again.hidden = false;
      report(error);
    } finally {
      isLoading = false;
    }
  }

  function turn(to: number): void {
    first = to;
    show();
    scrollTo(0, 0);
  }

  search.oninput = onlyRevoked.oninput = () => turn(0);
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
        button("Revoke a card…", revokeByUid),
      ),
      onlyRevoked,
      count,
      list,
      row(previous, next, again),
    ),
  ];
}
