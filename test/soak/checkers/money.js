// Each card holds what its finished payments leave, or `reconcile` names the difference.
import { reconcile } from "#desk/reconcile/index";
import { formatUid } from "#src/mifare/uid";
import { purseOn } from "../../support/card-format.js";
import { Failure } from "../failure.js";
import { SIGNS, signedAmount } from "./charges.js";

const REPAYMENTS = ["repayment", "clawback"];

function sum(rows, amountOf) {
  return rows.reduce((total, row) => total + amountOf(row), 0);
}

function demand(holds, message) {
  if (!holds) throw new Failure("money", message);
}

/** A till may leave a debt only where it could not tell, or where the money had been spent. */
function excuseFor({ till, seq, uid, owed }, records) {
  const closing = records.find(
    (it) =>
      it.till === till &&
      it.seq > seq &&
      (it.result === "unknown" || it.change !== undefined) &&
      it.reason !== "had-paid",
  );
  const excuse = closing?.result ?? closing?.reason;
  demand(excuse === "unknown" || excuse === "partly-returned", `till ${till} leaves ${uid} owed ${owed}`);
  return excuse;
}

/** A lost card's balance is written off, and only what was spent from it afterwards is a fault. */
function checkLostCard({ uid, spent = 0 }, balance, report) {
  const card = report.cards.find((it) => it.uid === uid);
  demand(card.balance === 0 && card.replaced === balance, `reconcile has not written off the lost ${uid}`);
  const faults = report.transferFaults.filter(({ lostUid }) => lostUid === uid);
  const named = sum(faults, ({ amount }) => amount);
  demand(named === spent, `${spent} was spent from the lost ${uid}, but reconcile names ${named}`);
}

export function countDebts(debts, tally) {
  for (const { excuse } of debts) tally.add("allowed", `a debt that reconcile names, after ${excuse}`);
}

export function checkRepaid(debts) {
  demand(debts.length === 0, `the debt to ${debts[0]?.holder.uid} stays after its repayment`);
}

/** Every card must have been shown to every till since its last payment. Gives honest cards' debts. */
export function checkMoney(ledgers, members, { siteKey, tally }) {
  const debts = [];
  const report = reconcile(ledgers);
  demand(report.gaps.length + report.conflicts.length === 0, "reconcile finds gaps or conflicts");
  const all = ledgers.flat().filter(({ uid }) => uid !== undefined);
  const recordsOf = new Map(members.map(({ uid }) => [uid, []]));
  for (const record of all) recordsOf.get(formatUid(record.uid))?.push(record);

  const transferred = new Set(all.filter((it) => it.outcome === "done").map((it) => it.lostUid));

  for (const holder of members) {
    const { uid, role, card } = holder;
    const named = (finding) => report[finding].filter((it) => it.uid === uid);
    const records = recordsOf.get(uid);
    const balance = purseOn(card, siteKey)?.balance;
    const accused = named("restored").length + named("unexplained").length > 0;
    if (role === "cheat" && accused) {
      if (!holder.named) tally.add("allowed", "a restored card that reconcile names");
      holder.named = true;
      continue;
    }
    demand(!accused, `reconcile accuses the honest card ${uid}`);
    // A repayment is due only as far as it lessens what is owed.
    const due = sum(records, (it) =>
      it.outcome === "done" && !REPAYMENTS.includes(it.kind) ? signedAmount(it) : 0,
    );
    const owed = sum(named("owed"), (it) => it.owed);
    // Going back to the empty purse of its issue looks like a wipe, and costs only its holder.
    const wiped = role === "cheat" ? sum(named("reissued"), (it) => it.wiped) : 0;
    if (wiped > 0 && !holder.named)
      tally.add("allowed", "a purse restored to empty, whose loss reconcile names");
    holder.named ||= wiped > 0;
    demand(
      balance === due - owed - wiped,
      `${uid} (${role}) holds ${balance}; its payments leave ${due}, and it is owed ${owed}`,
    );
    if (transferred.has(Number.parseInt(uid, 16))) checkLostCard(holder, balance, report);
    else demand(named("cards")[0]?.balance === balance, `reconcile has the wrong balance for ${uid}`);
    if (role !== "honest") continue;
    for (const debt of named("owed"))
      debts.push({ holder, owed: debt.owed, excuse: excuseFor(debt, records) });
  }

  const cheats = new Set(members.filter(({ role }) => role === "cheat").map(({ uid }) => uid));
  const isCheats = ({ uid }) => uid !== undefined && cheats.has(formatUid(uid));
  const honest = ledgers.map((records) =>
    records.map((it) => (isCheats(it) ? { type: "unknown", seq: it.seq } : it)),
  );
  const { balanced, totals, transferFaults: faults, ...findings } = reconcile(honest);
  for (const name of ["gaps", "conflicts", "unexplained", "restored", "overpaid"])
    demand(findings[name].length === 0, `reconcile has ${name} without the cheats`);
  const spentAfterTransfer = members.some(
    ({ uid, spent }) => spent && faults.some((it) => it.lostUid === uid),
  );
  demand(balanced === !spentAfterTransfer, "the books do not balance without the cheats");
  for (const kind of Object.keys(SIGNS)) {
    const done = sum(honest.flat(), (it) => (it.outcome === "done" && it.kind === kind ? it.amount : 0));
    demand(totals[`${kind}s`] === done, `reconcile has ${totals[`${kind}s`]} of ${kind}s, not ${done}`);
  }
  return debts;
}
