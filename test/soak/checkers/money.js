// Each card holds what its finished payments leave, or `reconcile` names the difference.
import { reconcile } from "#desk/reconcile/index";
import { formatUid } from "#src/mifare/uid";
import { purseOn } from "../../support/card-format.js";
import { Failure } from "../failure.js";
import { signedAmount } from "./charges.js";

function sum(rows, amountOf) {
  return rows.reduce((total, row) => total + amountOf(row), 0);
}

function demand(holds, message) {
  if (!holds) throw new Failure("money", message);
}

/** A till may leave a debt only where it could not tell, or where the money had been spent. */
function checkDebt({ till, seq, uid, owed }, records, tally) {
  const closing = records.find(
    (it) =>
      it.till === till &&
      it.seq > seq &&
      (it.result === "unknown" || it.change !== undefined) &&
      it.reason !== "had-paid",
  );
  const excuse = closing?.result ?? closing?.reason;
  demand(excuse === "unknown" || excuse === "partly-returned", `till ${till} leaves ${uid} owed ${owed}`);
  tally.add("allowed", `a debt that reconcile names, after ${excuse}`);
}

/** Every card must have been shown to every till since its last payment. */
export function checkMoney(ledgers, members, { siteKey, tally }) {
  const report = reconcile(ledgers);
  demand(report.gaps.length + report.conflicts.length === 0, "reconcile finds gaps or conflicts");
  const all = ledgers.flat().filter(({ uid }) => uid !== undefined);
  const recordsOf = new Map(members.map(({ uid }) => [uid, []]));
  for (const record of all) recordsOf.get(formatUid(record.uid))?.push(record);

  for (const { uid, role, card } of members) {
    const named = (finding) => report[finding].filter((it) => it.uid === uid);
    const records = recordsOf.get(uid);
    const balance = purseOn(card, siteKey)?.balance;
    const accused = named("restored").length + named("unexplained").length > 0;
    if (role === "cheat" && accused) {
      tally.add("allowed", "a restored card that reconcile names");
      continue;
    }
    demand(!accused, `reconcile accuses the honest card ${uid}`);
    const due = sum(records, (it) => (it.outcome === "done" ? signedAmount(it) : 0));
    const owed = sum(named("owed"), (it) => it.owed);
    // Going back to the empty purse of its issue looks like a wipe, and costs only its holder.
    const wiped = role === "cheat" ? sum(named("reissued"), (it) => it.wiped) : 0;
    if (wiped > 0) tally.add("allowed", "a purse restored to empty, whose loss reconcile names");
    demand(
      balance === due - owed - wiped,
      `${uid} (${role}) holds ${balance}; its payments leave ${due}, and it is owed ${owed}`,
    );
    demand(named("cards")[0]?.balance === balance, `reconcile has the wrong balance for ${uid}`);
    if (role === "honest") for (const debt of named("owed")) checkDebt(debt, records, tally);
  }

  const cheats = new Set(members.filter(({ role }) => role === "cheat").map(({ uid }) => uid));
  const isCheats = ({ uid }) => uid !== undefined && cheats.has(formatUid(uid));
  const honest = ledgers.map((records) =>
    records.map((it) => (isCheats(it) ? { type: "unknown", seq: it.seq } : it)),
  );
  const { balanced, totals } = reconcile(honest);
  demand(balanced, "the books do not balance without the cheats");
  for (const kind of ["sale", "topup", "refund"]) {
    const done = sum(honest.flat(), (it) => (it.outcome === "done" && it.kind === kind ? it.amount : 0));
    demand(totals[`${kind}s`] === done, `reconcile has ${totals[`${kind}s`]} of ${kind}s, not ${done}`);
  }
}
