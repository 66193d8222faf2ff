// The end of a site: every card is shown, the books are checked, and the debts that they name are repaid.
import { checkMoney, checkRepaid, countDebts } from "./checkers/money.js";
import { changeEntry, exportLedger } from "./office.js";
import { tap } from "./tapping.js";

/** Longer than the pulses that may be waiting. */
const PULSES_MS = 2000;
const SPENT = 7;

/** With nothing on sale, a tap settles what is pending and records the card's state. */
function* showCards(till, holders) {
  till.faults.stop();
  yield* till.pause(5000);
  yield* exportLedger(till);
  yield* till.call("cancel");
  yield* till.call("setSettings", { price: 0 });
  yield* till.pause(1000);
  for (const holder of holders) {
    const owedPulse = till.isOwedPulse(holder.uid);
    const { paid } = yield* tap(till, [holder], "until the signal");
    if (owedPulse || paid) yield* till.pause(PULSES_MS);
  }
  till.emit("cards-shown");
  yield* exportLedger(till);
}

/** Pays with no fault in the way. */
function* pay(till, holder, kind, args) {
  yield* changeEntry(till, holder, { uid: holder.uid, name: "", enabled: true });
  yield* till.call(kind, args);
  const { paid } = yield* tap(till, [holder], "steady");
  if (!paid) till.fail("service", `${holder.uid} cannot pay a ${kind}`);
  yield* exportLedger(till);
}

/** Someone finds a card whose balance has been transferred, and spends from it. */
function spendLostCard(tills, { guests, tally }) {
  const transfers = tills.flatMap(({ exported }) => exported.filter((it) => it.outcome === "done"));
  const guest = guests.find(({ uid }) => transfers.some((it) => it.lostUid === Number.parseInt(uid, 16)));
  if (!guest) return;
  tills.at(-1).play(pay(tills.at(-1), guest, "sale", { amount: SPENT }));
  guest.spent = SPENT;
  tally.add("faults", "card: spent after its transfer");
}

function* repayUnderFaults(till, holder, owed) {
  if (till.random.chance(0.5)) till.faults.strike();
  yield* till.traffic.repay(holder, owed);
  yield* showCards(till, [holder]);
}

function* repay(till, holder, owed) {
  if (owed < 0) yield* pay(till, holder, "topup", { amount: -owed });
  yield* pay(till, holder, "repay", { uid: holder.uid, owed });
}

export function closeBooks(tills, site) {
  const holders = [...site.members, ...site.guests.filter(({ toppedUp }) => toppedUp)];
  const ledgers = tills.map(({ exported }) => exported);
  const [till] = tills;
  for (const it of tills) it.play(showCards(it, holders));
  let debts = checkMoney(ledgers, holders, site);
  countDebts(debts, site.tally);
  if (site.basic) return;

  spendLostCard(tills, site);
  for (const { holder, owed } of debts) till.play(repayUnderFaults(till, holder, owed));
  debts = checkMoney(ledgers, holders, site);
  for (const { holder, owed } of debts) till.play(repay(till, holder, owed));
  checkRepaid(debts.length > 0 ? checkMoney(ledgers, holders, site) : debts);
}
