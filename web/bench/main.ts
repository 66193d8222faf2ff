import type { AdminPage, Update } from "../../host-sim/node/bench/messages.js";
import type { Fields } from "../../src/core/events.js";
import { byId, element, fill } from "../shared/dom.js";
import { describe } from "../shared/wording.js";
import { beep } from "./buzzer.js";
import { drawCards } from "./cards.js";
import { drawControls } from "./controls.js";
import { drawLaidCards, drawState, drawVerdict, sayVerdict } from "./scene.js";
import { latest, listen } from "./simulator.js";
import { extendTimeline } from "./timeline.js";
import { offerTour } from "./tour.js";

function drawAdminLink({ url, password }: AdminPage): void {
  const link = element("a", { href: url, target: "_blank" }, "Admin page");
  fill(byId("admin"), link, password && element("small", "", " password ", element("code", "", password)));
}

function recordItem(record: Fields): HTMLElement {
  const [text, tone] = describe(record) ?? [];
  // A copy has its original's UID, and the ledger cannot tell them apart.
  const who = latest.cards.find(({ uid }) => uid === record.uid)?.name ?? String(record.uid ?? "");
  const aside = `${who}${record.by ? ` by ${record.by}` : ""} #${record.seq}`;
  return element("li", tone, element("span", "grow", text), element("small", "", aside));
}

function apply({ snapshot, admin, state, cards, ledger, entries = [] }: Update): void {
  if (admin) drawAdminLink(admin);
  if (state) {
    drawState(state);
    drawControls(state);
  }
  if (state ?? cards) drawCards();
  if (cards) drawLaidCards(cards);
  if (ledger) fill(byId("ledger"), ...ledger.map(recordItem));
  extendTimeline(entries, snapshot === true);
  if (snapshot) return sayVerdict("Waiting for a card");
  for (const entry of entries) {
    drawVerdict(entry);
    if (entry.event === "buzzer") beep(Number(entry.onMs), Number(entry.offMs), Number(entry.count));
  }
}

offerTour();
listen(apply);
