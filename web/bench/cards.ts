/** The cards that lie on the bench. */

import type { BenchCard } from "../../host-sim/node/bench/messages.js";
import { button } from "../shared/actions.js";
import { byId, element, redrawing, row } from "../shared/dom.js";
import { money } from "../shared/money.js";
import { cardNamed, latest, openPayment, randomUid, run } from "./simulator.js";

const DEBT = 100;

function freeName(stem: string): string {
  let number = 1;
  while (cardNamed(`${stem}${number}`)) number++;
  return `${stem}${number}`;
}

function cardItem({ name, uid, onReader, listing, balance }: BenchCard): HTMLElement {
  const face = button("", () => run(`${onReader ? "take" : "put"} ${name}`), "face", `${name} on the reader`);
  face.setAttribute("aria-pressed", String(onReader));
  const standing = balance === undefined || listing === "revoked" ? listing : `holds ${money(balance)}`;
  face.append(element("b", "", name), element("code", "", uid), element("span", "", standing));
  const usable = listing === "listed" && (latest.state?.mode === "door" || balance !== undefined);
  const action = (text: string, step: () => string): HTMLElement =>
    button(text, () => run(step()), "link", `${text} ${name}`);
  const payment = (text: string, step: string): HTMLElement =>
    button(text, () => openPayment(step), "link", `${text} ${name}`);
  const lost = listing === "revoked";
  return element(
    "li",
    "",
    face,
    row(
      action("Tap", () => `tap ${name} 700ms`),
      usable ? action("Revoke", () => `revoke ${name}`) : action("Enrol", () => `enrol ${name}`),
      action("Copy", () => `copy ${name} ${freeName("copy")}`),
      lost && !!balance && payment("Transfer", `transfer ${name} ${balance}`),
      !lost && balance !== undefined && payment(`Repay ${money(DEBT)}`, `repay ${name} ${DEBT}`),
    ),
  );
}

const draw = redrawing<[BenchCard[], unknown]>(byId("cards"), ([cards]) => [
  ...cards.map(cardItem),
  element(
    "li",
    "",
    button("New card", () => run(`card ${freeName("card")} ${randomUid()}`), "face blank"),
  ),
]);

export function drawCards(): void {
  draw([latest.cards, latest.state?.mode]);
}
