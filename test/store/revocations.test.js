import test from "ava";
import { Counters } from "#src/store/index";
import { fresh, insist, settle } from "./rig.js";

/** Multiplied by the first hash's factor, this gives 1: UIDs so far apart share their first key. */
const SAME_FIRST_KEY = 0x0e8b2f51;

test("revocations are kept by a compaction that drops every counter, and found after a restart", (t) => {
  const [counters, rig] = fresh(Counters, 4);
  counters.keep = () => false;
  const uids = [0, 1, 0x7fffffff, 0xffffffff];
  for (const uid of uids) insist(counters, () => counters.revocations.add(uid));
  for (let key = 0; key < 3 * counters.capacity; key++) insist(counters, () => counters.set(key, key));
  const { revocations } = new Counters(rig.partition);
  t.deepEqual(
    [...revocations.uids()].sort((a, b) => a - b),
    uids,
  );
  t.deepEqual([revocations.count, revocations.has(0), revocations.has(2)], [4, true, false]);
});

test("two cards with the same first key are revoked, and freed, apart", (t) => {
  t.is(Math.imul(SAME_FIRST_KEY, 0x9e3779b1), 1);
  const [counters] = fresh(Counters, 4);
  const { revocations } = counters;
  const held = () => [revocations.has(0), revocations.has(SAME_FIRST_KEY), revocations.count];
  revocations.add(0);
  t.deepEqual(held(), [true, false, 1]);
  revocations.add(SAME_FIRST_KEY);
  t.true(revocations.remove(0));
  revocations.add(SAME_FIRST_KEY);
  t.deepEqual(held(), [false, true, 1]);
});

test("a revocation that decays in service still bars its card", (t) => {
  const [counters, rig] = fresh(Counters, 4);
  counters.revocations.add(0x1bec07ec);
  const at = Buffer.from(rig.memory).indexOf(Buffer.from("EC07EC1B", "hex"));
  t.true(at > 0);
  rig.memory[at] ^= 0x04;
  t.true(counters.revocations.has(0x1bec07ec));
  t.is(settle(counters).damage, 1);
});
