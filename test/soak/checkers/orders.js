// Refunds stay within their payment, a lost card is transferred once, and nobody displaces another caller.

const UNDOES = { refund: "sale", takeback: "topup" };

/** Counts what the records say was done and, apart from that, what reached the memory of an honest card. */
function watchSums(unit, checker, keyOf, limitOf) {
  const [done, moved] = [new Map(), new Map()];
  const add = (sums, record, amount) => {
    const key = keyOf(record);
    if (key === undefined) return;
    sums.set(key, (sums.get(key) ?? 0) + amount);
    if (sums.get(key) > limitOf(record))
      unit.fail(checker, `the ${record.kind}s of ${key} add up to ${sums.get(key)}, over ${limitOf(record)}`);
  };
  unit.on("record", (record) => record.outcome === "done" && add(done, record, record.amount));
  unit.on("moved", (intent, { role }) => {
    if (role === "honest") add(moved, intent, Math.abs(intent.delta) * (intent.reversal ? -1 : 1));
  });
}

function watchRefunds(unit) {
  const payments = new Map();
  unit.on("record", (record) => {
    const { event, outcome, seq, kind, uid, amount, refundOf } = record;
    if (outcome === "done") payments.set(seq, { kind, uid, amount });
    if (event !== "intent" || !UNDOES[kind]) return;
    const payment = payments.get(refundOf);
    if (payment?.kind !== UNDOES[kind] || payment.uid !== uid)
      unit.fail("refund", `record ${seq} undoes no ${UNDOES[kind]} of ${uid}`);
  });
  watchSums(
    unit,
    "refund",
    ({ refundOf }) => refundOf,
    ({ refundOf }) => payments.get(refundOf)?.amount,
  );
}

/** Every transfer of a lost card asks for its whole balance. */
function watchTransfers(unit) {
  unit.on("intent", ({ lostUid, reversal }) => {
    if (lostUid !== undefined && !reversal && !unit.revokedCards.has(lostUid))
      unit.fail("transfer", `${lostUid} is transferred, but has not been revoked`);
  });
  watchSums(
    unit,
    "transfer",
    ({ lostUid }) => lostUid,
    ({ amount }) => amount,
  );
}

function watchCallers(unit) {
  const openers = new Map();
  let caller;
  unit.on("call", ({ args, by }) => {
    caller = by;
    if (args?.id !== undefined) openers.set(args.id, by);
  });
  unit.on("record", ({ seq, id, by, reason, outcome }) => {
    if (reason === "replaced" && by !== caller) unit.fail("caller", `${caller} replaces a payment of ${by}`);
    if (outcome === "done" && id !== undefined && by !== openers.get(id))
      unit.fail("caller", `record ${seq} says that ${by} opened the payment of ${openers.get(id)}`);
  });
}

export function watchOrders(unit) {
  watchRefunds(unit);
  watchTransfers(unit);
  watchCallers(unit);
}
