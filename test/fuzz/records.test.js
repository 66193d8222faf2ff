import test from "ava";
import fc from "fast-check";
import { recordFromJson } from "#desk/ledger/record-fields";
import { describeRecord } from "#src/core/events";
import { decodeRecord, encodeRecord } from "#src/store/record-codec";
import { PAYMENT_KINDS } from "#src/model/payments";
import { OUTCOMES, REASONS } from "#src/model/records";

const RUNS = { seed: 1, numRuns: 500 };
const money = fc.nat(0x7fffffff);
const uint32 = fc.nat(0xffffffff);
// prettier-ignore
const payment = fc.record({
  type: fc.constant("payment"), till: fc.nat(0xffff), uid: uint32,
  foundBalance: money, foundCounter: money, foundTill: fc.nat(0xffff),
  kind: fc.constantFrom(...PAYMENT_KINDS), amount: money, id: fc.string({ unit: "grapheme-ascii", maxLength: 40 }),
  refundOf: uint32, fixed: fc.boolean(), outcome: fc.constantFrom(...OUTCOMES), reason: fc.constantFrom(...REASONS),
  intent: uint32, change: fc.integer({ min: -0x7fffffff }), balance: money, counter: money,
}, { requiredKeys: ["type", "till", "kind", "amount", "outcome"], noNullPrototype: true });

test("a payload gives its record back, and cut short anywhere gives none", (t) => {
  const property = fc.property(payment, fc.nat(), (record, cut) => {
    const { type, payload } = encodeRecord(record);
    t.deepEqual(decodeRecord(type, payload), record);
    t.deepEqual(decodeRecord(type, payload.subarray(0, cut % payload.length)), { type: "unknown" });
  });
  fc.assert(property, RUNS);
});

test("any bytes are unknown, or a record that an export can carry", (t) => {
  const run = fc.tuple(
    fc.oneof(fc.constantFrom(0, 1, 0x7f, 0x80, 0xff), fc.nat(255)),
    fc.constantFrom(1, 1, 1, 9, 160),
  );
  const payload = fc
    .array(run, { maxLength: 40 })
    .map((runs) => runs.flatMap(([byte, count]) => Array(count).fill(byte)));
  const property = fc.property(fc.nat(11), payload, (type, bytes) => {
    const record = { ...decodeRecord(type, Uint8Array.from(bytes.slice(0, 200))), seq: 1 };
    const fields = describeRecord(record);
    t.deepEqual(JSON.parse(JSON.stringify(fields)), fields);
  });
  fc.assert(property, RUNS);
});

test("an exported record with any field changed is read, or refused in one line", (t) => {
  const property = fc.property(
    payment,
    fc.nat(),
    fc.option(fc.jsonValue(), { nil: undefined }),
    (record, place, value) => {
      const json = describeRecord({ ...record, seq: 1, time: 1_800_000_000 });
      const names = Object.keys(json);
      json[names[place % names.length]] = value;
      try {
        const { seq, type, amount } = recordFromJson(JSON.parse(JSON.stringify(json)));
        t.true(seq >= 1 && (type === "unknown" || Number.isInteger(amount)));
      } catch (error) {
        if (!(error instanceof RangeError)) throw error;
        t.regex(error.message, /^.+$/);
      }
    },
  );
  fc.assert(property, RUNS);
});
