/** A card's balance, moving it from a lost card, and settling a debt. */

import { firstFew } from "../../desk/wording.js";
import { formatUid } from "../../src/mifare/uid.js";
import { Refusal } from "../http/refusal.js";
import type { Hub } from "../hub.js";
import { findCard } from "../members/cards.js";
import { openDisputes } from "../records/disputes.js";
import type { Staff } from "../roles.js";
import { type Unit, unitsService } from "../units/units.js";
import { booksService } from "./books.js";
import { type AskedMove, exceptionOf, noteMove } from "./moves.js";
import { type Summary, balanceIn } from "./summary.js";
import { isUnderWay, openOrder, orderView } from "./till-orders.js";
import { byHub, catchUpOnline, tillsOf } from "./tills.js";

export const moveSubject = (lostUid: number): string => `move ${formatUid(lostUid)}`;
/** By card, as a repayment closes the card's oldest debt, whichever it was meant for. */
export const debtSubject = (uid: string): string => `debt ${uid}`;

/** The tills that may hold payments of this card that the hub lacks, or that would still take it. */
export function tillsOutOfTouch(hub: Hub, uid: number): string[] {
  const units = hub.service(unitsService);
  const unheard = new Set(units.yetToHear("cards", formatUid(uid)).map(({ id }) => id));
  return tillsOf(hub).flatMap(({ id, name }) => (unheard.has(id) || !units.isOnline(id) ? name : []));
}

/** A lost card still holds its balance after a move, so it must not work again. A till's own move counts too. */
export async function checkNotMoved(hub: Hub, uid: number): Promise<void> {
  const { transfers } = await hub.service(booksService).current();
  const state = orderView(hub, moveSubject(uid))?.state;
  const isOrdered = state === "done" || state === "waiting" || state === "no-word";
  if (transfers.has(uid) || isOrdered || isUnderWay(hub, moveSubject(uid)))
    throw new Refusal(
      409,
      "This card's balance has gone to another card, or is about to. It could be spent twice, so the card stays revoked.",
    );
}

async function latestBooks(hub: Hub): Promise<Summary> {
  await catchUpOnline(hub);
  const disputed = openDisputes(hub).find(({ hasMoney }) => hasMoney);
  if (disputed)
    throw new Refusal(
      409,
      `Records from a file differ from those that ${disputed.unit} has sent. An admin must settle that first, on its page.`,
    );
  return hub.service(booksService).current();
}

export interface Move {
  lostUid: number;
  to: number;
  till: Unit;
  staff: Staff;
  /** Go ahead although some tills are out of touch. */
  anyway: boolean;
}

/** Opens the transfer at the till, which then waits for the new card. */
export async function moveBalance(hub: Hub, { lostUid, to, till, staff, anyway }: Move): Promise<AskedMove> {
  if (to === lostUid) throw new Refusal(400, "Choose another card than the lost one.", "to");
  const asked: AskedMove = { lostUid, to, amount: 0, who: staff.name, exception: undefined };
  async function decide(): Promise<object> {
    const absent = tillsOutOfTouch(hub, lostUid);
    const books = await latestBooks(hub);
    const transfer = books.transfers.get(lostUid);
    if (transfer === "doubtful")
      throw new Refusal(
        409,
        "A move was begun, and the new card left too soon. Have it tapped again at that till.",
      );
    if (transfer !== undefined) throw new Refusal(409, "This card's balance has been moved already.");
    // A suspension, a spreadsheet or one till's revocation also bars a card, but ends without `checkNotMoved`.
    const state = findCard(hub, lostUid)?.state;
    if (state !== "lost" && state !== "revoked") throw new Refusal(409, "Report the card lost first.");
    if (absent.length > 0 && !anyway)
      throw new Refusal(409, `The balance is not certain until the hub has heard from ${firstFew(absent)}.`);
    const amount = balanceIn(books, lostUid) ?? 0;
    if (amount === 0) throw new Refusal(409, "There is no money on this card.");
    const exception = exceptionOf(hub, lostUid, to);
    if (exception && staff.role !== "admin")
      throw new Refusal(403, `${exception}, so only an admin may move this balance.`);
    Object.assign(asked, { amount, exception });
    return { lostUid: formatUid(lostUid), amount };
  }
  await openOrder(hub, {
    subject: moveSubject(lostUid),
    till,
    uid: formatUid(to),
    by: byHub(staff),
    operation: "transfer",
    decide,
    onStored: () => noteMove(hub, asked),
  });
  return asked;
}

/** Opens a repayment or a clawback at the till, which then waits for the card. */
export async function settleDebt(
  hub: Hub,
  finding: string,
  till: Unit,
  by: string,
): Promise<{ uid: string; owed: number }> {
  function debtIn({ findings, doubtfulRepayments }: Summary): { uid: string; owed: number } {
    const { uid, owed, tillWillRetry } = findings.find(({ id }) => id === finding) ?? {};
    if (uid === undefined || owed === undefined)
      throw new Refusal(404, "This debt has been settled, or has changed.");
    if (tillWillRetry)
      throw new Refusal(409, "Its till puts this right by itself, at the card's next tap there.");
    if (doubtfulRepayments.has(uid))
      throw new Refusal(
        409,
        "This was begun, and the card left too soon. Have it tapped again at that till.",
      );
    return { uid, owed };
  }
  const debt = debtIn(await hub.service(booksService).current());
  const decide = async (): Promise<object> => debtIn(await latestBooks(hub));
  await openOrder(hub, {
    subject: debtSubject(debt.uid),
    till,
    uid: debt.uid,
    by,
    operation: "repay",
    decide,
  });
  return debt;
}
