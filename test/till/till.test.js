import test from "ava";
import { TillMemory } from "#src/till/memory";
import { eraseTrail } from "../support/card-format.js";
import { ALICE, READ, Site, WRITE, loseReplies, neighbour, till } from "../support/site.js";
import { booked, pulledAway } from "./support.js";

test("a sale, a refund of it, and a balance check", (t) => {
  const site = till(1000);
  t.like(site.play("sale 250; tap alice").of("payment"), [
    { uid: ALICE, kind: "sale", amount: 250, outcome: "done", balance: 750 },
  ]);
  t.like(site.play("wait 1s; tap alice").of("check"), [{ uid: ALICE, balance: 750 }]);
  t.deepEqual(site.play("refund; tap alice").payments, ["refund done"]);
  t.deepEqual(
    site.records.filter((record) => "change" in record).map(({ change }) => change),
    [1000, -250, 250],
  );
  t.is(site.balance("alice"), 1000);
});

test("a sale is refunded once, and only to its own card, after a restart too", (t) => {
  const site = till(1000);
  site.play("enrol bob; sale 250 id s1; tap alice; refund s1; cancel");
  t.deepEqual(site.play("refund s1; tap bob; tap alice; power cut").payments, ["refund done"]);
  t.throws(() => site.play("refund s1"), { message: /has a refund already/ });
  t.throws(() => site.call("refund", { sale: 1 }), { message: /no finished sale or top-up 1/ });
  t.throws(() => site.play("refund nothing"), { message: /no finished sale or top-up "nothing"/ });
  t.deepEqual([site.balance("alice"), site.balance("bob")], [1000, 0]);
});

test("each refusal has its reason, and moves no money", (t) => {
  const site = till(1000, { settings: { maxSale: 2000, maxBalance: 1500 } });
  const reasons = {
    "sale 1001; tap alice": "sale declined insufficient-funds",
    "sale 2001; tap alice": "sale declined sale-limit",
    "topup 501; tap alice": "topup declined card-limit",
    "topup 2147483647; tap alice": "topup declined card-limit",
    "sale 1; tap bob": "sale declined not-genuine",
    "sale 1; put bob; tap alice; take bob": "sale declined several-cards",
    "sale 1; wait 31s; tap alice": "sale cancelled timeout",
    "sale 1; cancel; tap alice": "sale cancelled by-request",
    "revoke alice; sale 1; tap alice": "sale declined disabled",
  };
  for (const [steps, payment] of Object.entries(reasons))
    t.deepEqual(site.play(`${steps}; wait 1s`).payments, [payment], steps);
  t.deepEqual([site.balance("alice"), booked(site)], [1000, 1000]);
});

test("an amount is a positive whole number that fits", (t) => {
  const site = till();
  for (const amount of [0, -5, 1.5, 2 ** 31, 2 ** 32 + 5, NaN, "5", null, undefined]) {
    t.throws(() => site.call("sale", { amount }), { instanceOf: RangeError, message: /amount/ });
  }
  t.throws(() => site.call("sale", { amount: 1, id: "a b" }), { message: /an id is/ });
});

test("an order waits 30 s for a card, and a new one replaces it", (t) => {
  t.deepEqual(till().play("sale 1; sale 2; wait 29500ms; tap alice").payments, [
    "sale cancelled replaced",
    "sale done",
  ]);
});

test("the same id never charges twice, also after a restart and many other sales", (t) => {
  const site = till(1000);
  site.play("sale 100 id first; sale 100 id first; tap alice 300ms");
  for (let sale = 0; sale < 300; sale++) site.play(`sale 1 id other-${sale}; tap alice 400ms; wait 60ms`);
  const events = site.play("power cut; sale 100 id first; tap alice");
  t.like(events.of("repeated"), [{ outcome: "done", balance: 900 }]);
  t.throws(() => site.play("sale 99 id first"), { message: /belongs to a sale of 100/ });
  t.is(site.balance("alice"), 600);
});

test("a cancelled sale or a cancel that is sent again leaves the next customer's sale alone", (t) => {
  const site = till(1000);
  site.play("sale 900 id a; cancel; sale 50 id b");
  t.like(site.call("cancel", { id: "a" }), { id: "a", outcome: "cancelled" });
  site.call("cancel", { id: "late" });
  t.throws(() => site.play("sale 700 id late"), { message: /has been cancelled/ });
  t.like(site.play("sale 900 id a; tap alice").of("repeated"), [{ outcome: "cancelled" }]);
  t.is(site.balance("alice"), 950);
});

test("a card put down before the sale pays it, but is not charged for the next as it lies", (t) => {
  const site = till(1000);
  t.deepEqual(site.play("put alice; wait 1s; sale 1; wait 1s; sale 2; wait 5s").payments, ["sale done"]);
  t.deepEqual(site.play("take alice; tap alice").payments, ["sale done"]);
});

test("at a fixed price one tap is one charge and one pulse, and a card left lying pays once", (t) => {
  const site = till(400);
  const faults =
    "reader reset; wait 5s; reader hang; wait 5s; power cut; wait 5s; noise 0.01; wait 20s; noise 0";
  const lying = site.play(
    `set price 150; set repeatMs 0ms; put alice; wait 5s; ${faults}; take alice; wait 1s`,
  );
  t.deepEqual([lying.payments, lying.relay, lying.unlockMs], [["sale done"], [true, false], 500]);
  const more = site.play("tap alice; wait 1s; tap alice");
  t.deepEqual(
    [more.payments, more.relay],
    [
      ["sale done", "sale declined insufficient-funds"],
      [true, false],
    ],
  );
});

test("at a fixed price, nothing that an administrator does makes a flickering card pay again", (t) => {
  const events = till().play(
    "set price 1; set repeatMs 0ms; put alice; wait 1s; acknowledge; take alice; wait 80ms; tap alice",
  );
  t.deepEqual(events.payments, ["sale done"]);
});

test("with a sale open, a card that was lifted for any time at all pays it", (t) => {
  const site = till();
  for (let ms = 0; ms < 300; ms += 7)
    t.deepEqual(site.play(`sale 1; wait ${ms}ms; tap alice 400ms`).payments, ["sale done"], `${ms} ms`);
});

test("a sale paid during a long pulse gets a pulse of its own", (t) => {
  const events = till().play(
    "set price 1; set pulseMs 5s; set repeatMs 0ms; tap alice; wait 1s; tap alice; wait 1s; tap alice; wait 10s",
  );
  t.deepEqual(events.payments, ["sale done", "sale done", "sale declined pulse-owed"]);
  t.deepEqual(events.relay, [true, false, true, false]);
});

test("an unconfirmed sale is not settled while a pulse is waiting, which a power cut would lose", (t) => {
  const site = till();
  site.play("enrol bob; topup 100; tap bob; set price 10; set pulseMs 10s; set repeatMs 0ms; wait 3s");
  loseReplies(site.world.reader, WRITE);
  const events = site.play("tap bob 350ms; wait 1s; tap alice; wait 1s; tap alice; wait 1s; tap bob");
  t.deepEqual(events.payments, ["sale unconfirmed card-left", "sale done", "sale done"]);
  t.like(events.of("check"), [{ reason: "pulse-owed" }]);
  t.deepEqual(site.play("wait 10s; tap bob").payments, ["sale done"]);
  t.is(site.balance("bob"), 90);
});

test("a card that leaves gives 'tap again', and no other card can take its place", (t) => {
  for (const paid of [true, false]) {
    const site = till(1000);
    site.play("enrol bob; topup 500; tap bob; wait 1s");
    const first = pulledAway(site, "sale 100", paid);
    t.deepEqual([first.payments, first.signals], [["sale unconfirmed card-left"], ["tap-again"]]);
    t.deepEqual(site.play("tap bob; power cut; wait 20s; tap alice").payments, ["sale done"]);
    t.deepEqual([site.balance("alice"), site.balance("bob")], [900, 500]);
  }
});

test("a lost reply is settled within the same tap if the card is still there", (t) => {
  const site = till(1000);
  loseReplies(site.world.reader, WRITE);
  t.deepEqual(site.play("sale 100; tap alice").payments, ["sale done"]);
  t.is(site.balance("alice"), 900);
});

test("an abandoned sale is paid back weeks and restarts later, in the tap that pays for the next", (t) => {
  const site = till(1000);
  pulledAway(site, "sale 100 id lost");
  t.deepEqual(site.play("wait 31s").payments, ["sale cancelled timeout"]);
  for (let i = 0; i < 40; i++) site.play("sale 1; cancel");
  const events = site.play("wait 20d; power cut; sale 30; tap alice");
  t.deepEqual(events.payments, ["sale cancelled had-paid", "sale cancelled returned", "sale done"]);
  t.deepEqual([site.balance("alice"), booked(site)], [970, 970]);
  t.like(site.call("getPayment", { id: "lost" }), { outcome: "cancelled" });
});

test("a card issued at one till works at another, which settles nothing that is not its own", (t) => {
  for (const paid of [true, false]) {
    const site = till(1000);
    const other = neighbour(site, { mode: "till", tillId: 2 });
    pulledAway(site, "sale 100", paid);
    t.deepEqual(other.play("sale 100; tap alice").payments, ["sale done"]);
    site.play("cancel; tap alice");
    t.deepEqual([site.balance("alice"), booked(site) + booked(other)], [900, 900]);
  }
});

test("after two payments elsewhere and with no trail, a till cannot tell, says so, and neither charges nor pays back", (t) => {
  const site = till(1000);
  pulledAway(site, "sale 100 id doubt");
  neighbour(site, { mode: "till", tillId: 2 }).play("sale 1; tap alice; sale 1; tap alice");
  eraseTrail(site.card("alice"));
  const events = site.play("tap alice; sale 100 id doubt; tap alice");
  t.like(events.of("settlement"), [{ result: "unknown" }]);
  t.like(events.of("repeated"), [{ outcome: "unconfirmed" }]);
  t.is(site.balance("alice"), 898);
});

test("an abandoned top-up is taken back as far as it has not been spent", (t) => {
  const site = till(10);
  pulledAway(site, "topup 100");
  site.play("cancel");
  const other = neighbour(site, { mode: "till", tillId: 2 });
  other.play("sale 80; tap alice");
  t.deepEqual(
    site
      .play("tap alice")
      .of("payment")
      .map(({ change }) => change),
    [100, -30],
  );
  t.deepEqual([site.balance("alice"), booked(site) + booked(other)], [0, 0]);
});

test("a restored card is stopped at the till that charged it, and so is one with its newer state erased", (t) => {
  const site = till(1000);
  site.play("copy alice backup; sale 600; tap alice; power cut; wait 1s");
  const events = site.play("sale 600; tap backup");
  t.deepEqual([events.payments, events.alarms], [["sale declined clone"], ["clone on"]]);
  const newer = 144 + 16 * (site.records.findLast(({ change }) => change).counter % 2);
  site.card("alice").memory.fill(0, newer, newer + 16);
  t.is(site.balance("alice"), 1000);
  t.deepEqual(site.play("wait 1s; sale 600; tap alice").payments, ["sale declined clone"]);
});

test("a refund that was abandoned and taken back can be made once more, and only once", (t) => {
  const site = till(1000);
  site.play("sale 300 id s1; tap alice");
  pulledAway(site, "refund s1");
  t.throws(() => site.play("cancel; refund s1"), { message: /has a refund already/ });
  site.play("tap alice; wait 1s; refund s1; tap alice");
  t.throws(() => site.play("refund s1"), { message: /has a refund already/ });
  t.is(site.balance("alice"), 1000);
});

test("a refund that was abandoned but spent cannot be made again", (t) => {
  const site = till(300);
  site.play("sale 300 id s1; tap alice");
  pulledAway(site, "refund s1");
  neighbour(site, { mode: "till", tillId: 2 }).play("sale 300; tap alice");
  t.is(site.play("cancel; tap alice").payments.at(-1), "refund cancelled partly-returned");
  t.throws(() => site.play("refund s1"), { message: /has a refund already/ });
});

test("a card that did get the write is worthless once its older copy has been shown in its place", (t) => {
  for (const order of ["sale 1", "topup 5000"]) {
    const site = till(1000);
    site.play("copy alice old");
    pulledAway(site, order);
    const events = site.play("cancel; tap old; wait 1s; sale 999; tap alice; wait 1s; sale 1000; tap old");
    t.deepEqual(events.payments.slice(1), ["sale declined clone", "sale done"]);
  }
});

test("a till that has only read a card knows its older copy", (t) => {
  const site = till(1000);
  site.play("copy alice old");
  neighbour(site, { mode: "till", tillId: 2 }).play("sale 1000; tap alice");
  t.deepEqual(site.play("tap alice; power cut; sale 1000; tap old").payments, ["sale declined clone"]);
});

test("a card that has paid and lies there pays nothing more through a restart or a reader's reset", (t) => {
  for (const steps of ["sale 2; wait 1s; reader reset", "power cut; sale 2", "set price 5; power cut"]) {
    t.deepEqual(till().play(`sale 1; put alice; wait 2s; ${steps}; wait 5s`).payments, ["sale done"], steps);
  }
});

/** Clears one bit in the last place where this text lies. */
function damage(partition, text) {
  const at = Buffer.from(partition).lastIndexOf(text);
  partition[at] &= partition[at] - 1;
}

test("a damaged record neither pays a delivered sale back nor lets its id charge again", (t) => {
  const site = till(1000);
  site.play("sale 300 id delivered; tap alice; wait 1s");
  damage(site.flash.ledger, "delivered");
  const events = site.play("power cut; wait 40s; tap alice; sale 300 id delivered; wait 1s; tap alice");
  t.like(events.of("repeated"), [{ outcome: "unconfirmed", reason: "cannot-tell" }]);
  t.is(site.balance("alice"), 700);
});

test("a long spell as a door does not bring a settled payment back", (t) => {
  const site = till(1000);
  pulledAway(site, "sale 300");
  for (let i = 0; i < 30; i++) site.play("sale 1; cancel");
  site.play("tap alice");
  const settings = site.flash.settings.slice();
  site.flash.settings.fill(0xff);
  site.play("power cut; wait 1s");
  for (let i = 0; i < 600; i++) site.play("unlock");
  site.flash.settings.set(settings);
  site.play("power cut; wait 1s");
  t.deepEqual(site.play("sale 1; tap alice").payments, ["sale done"]);
  t.is(site.balance("alice"), 999);
});

test("ids that the counter table has lost are read back from the ledger, and none charges meanwhile", (t) => {
  const site = till(1000);
  site.play("sale 100 id first; tap alice");
  for (let i = 0; i < 30; i++) site.play("sale 1; cancel");
  const { counters } = site.flash;
  const at = counters.findLastIndex((byte, i) => byte === 0x88 && counters[i + 4] !== 0xff);
  counters[at] = 0x80;
  t.throws(() => site.play("power cut; sale 100 id first"), { name: "StepError" });
  t.like(site.play("wait 20s; power cut; wait 5s; sale 100 id first").of("repeated"), [{ outcome: "done" }]);
});

test("a balance that its owner has raised is no balance", (t) => {
  const site = till(1000);
  for (const block of [9, 10]) site.card("alice").memory[16 * block + 3] = 1;
  t.deepEqual(site.play("sale 1; tap alice").payments, ["sale declined not-genuine"]);
});

/** Changes two bytes of the next frame that `matches`, so that its checksum still holds. */
function slipPast(wire, matches) {
  const send = wire.send.bind(wire);
  let struck = false;
  wire.send = (frame) => {
    if (struck || !matches(frame)) return send(frame);
    struck = true;
    return send(Array.from(frame, (byte, i) => (i === 6 || i === 7 ? byte ^ 4 : byte)));
  };
  return () => struck;
}

test("on a line that has shown errors, a write that passed the checksum damaged is caught and redone", (t) => {
  const site = till(1000);
  site.play("noise 0.05; wait 1s; noise 0; wait 1s");
  const struck = slipPast(site.world.toReader, (frame) => frame[1] === WRITE);
  t.deepEqual(site.play("sale 100; tap alice").payments, ["sale done"]);
  t.deepEqual([struck(), site.balance("alice"), booked(site)], [true, 900, 900]);
});

test("no flipped bit of a Write's block number, past the checksum, undoes an earlier payment", (t) => {
  const site = till(1000);
  site.play("noise 0.05; wait 1s; noise 0; wait 1s");
  const { toReader } = site.world;
  const send = toReader.send.bind(toReader);
  let flip = 0;
  toReader.send = (frame) => {
    const bit = frame[1] === WRITE ? flip : 0;
    flip ^= bit;
    return send(Array.from(frame, (byte, i) => (i === 3 || i === 9 ? byte ^ bit : byte)));
  };
  for (const bit of [1, 1, 2, 2, 4, 4]) {
    flip = bit;
    t.deepEqual(site.play("sale 10; tap alice 2s; wait 1s").payments.slice(-1), ["sale done"]);
  }
  t.is(site.balance("alice"), 940);
});

test("a misread newer state is read again, not taken for a torn one", (t) => {
  const site = till(1000);
  site.play("sale 600; tap alice; wait 1s");
  const other = neighbour(site, { mode: "till", tillId: 2 });
  const struck = slipPast(other.world.toHost, (frame) => frame[2] === 16);
  t.deepEqual(
    [other.play("sale 600; tap alice").payments, struck()],
    [["sale declined insufficient-funds"], true],
  );
});

test("with noise 0.01 no sale is charged twice or lost", (t) => {
  const site = till(1000);
  site.play("noise 0.01");
  let done = 0;
  for (let sale = 0; sale < 60; sale++)
    done += site.play("sale 3; tap alice 2s; wait 1s").payments.filter((it) => it === "sale done").length;
  site.play("noise 0; cancel; wait 1s; tap alice");
  t.true(done >= 50);
  t.deepEqual([site.balance("alice"), booked(site)], [1000 - 3 * done, 1000 - 3 * done]);
});

test("more unsettled payments than a till can hold are handed to the ledger, oldest first", (t) => {
  const site = till();
  for (let i = 0; i < 21; i++) {
    site.play(`card c${i} ${(0x10000000 + i).toString(16)}; enrol c${i}`);
    pulledAway(site, `topup 5 id ${String(i).padStart(40, "x")}`, true, `c${i}`);
  }
  site.play("cancel; power cut; wait 1s");
  t.like(
    site.records.filter(({ type }) => type === "settlement"),
    [{ uid: "10000000", result: "unknown" }],
  );
  t.like(site.call("getStatus"), { till: { unsettled: 20 }, problems: [] });
  site.play("tap c1; tap c20");
  t.deepEqual([site.balance("c1"), site.balance("c20")], [0, 0]);
});

test("a till warns at 80%, stops selling before it would lose money, and goes on after an export", (t) => {
  const template = new Site({ settings: { mode: "till" } });
  const flash = { ...template.flash, ledger: new Uint8Array(18 * 4096).fill(0xff) };
  const site = new Site({ flash });
  site.play("enrol alice; topup 5000; tap alice; wait 1s");
  let [sales, warnedAt] = [0, undefined];
  for (let events; !events?.payments.includes("sale declined ledger-full"); sales++) {
    events = site.play("sale 1; tap alice 400ms; wait 60ms");
    if (events.alarms.includes("ledger-filling on")) warnedAt = site.call("getStatus").ledger.moneyUsage;
  }
  t.true(warnedAt >= 0.8 && warnedAt < 0.81);
  for (let i = 0; i < 300; i++) site.play("sale 1; power cut");
  t.deepEqual([site.balance("alice"), booked(site)], [5001 - sales, 5001 - sales]);
  t.deepEqual(site.play("mode door; trust uid; tap alice; mode till").reasons, ["ok"]);
  t.deepEqual(site.play("acknowledge; wait 1s; sale 1; tap alice").payments, ["sale done"]);
});

test("a till with no number of its own takes no payment", (t) => {
  t.deepEqual(till().play("set tillId 0; sale 1; tap alice").payments, ["sale declined not-set-up"]);
});

/** The ledger refuses every write from the card's Write on. */
function failLedgerAtWrite({ world }) {
  world.reader.intercept = ({ code }) => {
    if (code !== WRITE) return;
    world.reader.intercept = undefined;
    world.esp32.onFlash = (operation, name) => {
      if (operation === "write" && name === "ledger") throw new Error("timed out");
    };
  };
}

test("a sale that the card holds but the ledger refused is not paid by another card as well", (t) => {
  const site = till(1000);
  site.play("enrol bob; topup 500; tap bob; wait 1s");
  failLedgerAtWrite(site);
  site.play("sale 100; tap alice; wait 1s");
  // The ledger recovers after the housekeeping of the very turn that serves the other card.
  site.world.reader.intercept = ({ code }) => void (code === READ && (site.world.esp32.onFlash = undefined));
  site.play("tap bob; wait 1s; tap alice");
  t.deepEqual([site.balance("alice"), site.balance("bob"), booked(site)], [900, 500, 1400]);
});

test("a payment that was undone far beyond the last checkpoint is not undone again after a restart", (t) => {
  const site = till(1000);
  pulledAway(site, "sale 300");
  for (let i = 0; i < 30; i++) site.play("sale 1; cancel");
  site.world.esp32.onFlash = (operation, name) => {
    if (operation === "write" && name === "state") throw new Error("timed out");
  };
  for (let i = 0; i < 300; i++) site.play("sale 1; cancel");
  // The failure has put off all maintenance for a minute, and the ledger needs some.
  site.play("wait 2m");
  t.deepEqual(site.play("tap alice").payments, ["sale cancelled had-paid", "sale cancelled returned"]);
  site.play("power cut; wait 1s; tap alice");
  t.is(site.balance("alice"), 1000);
});

test("a long spell as a door leaves an abandoned payment to be undone", (t) => {
  const site = till(1000);
  pulledAway(site, "sale 300");
  site.play("cancel; mode door");
  for (let i = 0; i < 300; i++) site.play("unlock");
  site.play("mode till; wait 1s; tap alice");
  t.is(site.balance("alice"), 1000);
});

test("counters that cannot be saved do not pile up in memory without end", (t) => {
  const memory = new TillMemory({ counters: { get: () => undefined } });
  for (let uid = 1; uid <= 1000; uid++) memory.learn({ type: "check", till: 1, uid, foundCounter: 7 }, uid);
  memory.learn({ type: "check", till: 1, uid: 1, foundCounter: 8 }, 1001);
  memory.learn({ type: "payment", till: 1, uid: 2000, foundCounter: 8, counter: 9 }, 1002);
  t.deepEqual(
    [1, 256, 257, 2000].map((uid) => memory.counterOf(uid)),
    [8, 7, 0, 9],
  );
});

test("a queue that leaves the reader no rest is served to its end", (t) => {
  const site = till();
  site.play("enrol bob; topup 1000; tap bob 500ms; wait 1s");
  const outcomes = new Set();
  for (let sale = 0; sale < 400; sale++) {
    const name = sale % 2 ? "alice" : "bob";
    site.call("sale", { amount: 1, id: `lunch-${sale}` });
    site.play(`put ${name}; wait 900ms; take ${name}`);
    outcomes.add(site.call("getPayment", { id: `lunch-${sale}` }).outcome);
  }
  t.deepEqual([[...outcomes], site.balance("alice"), site.balance("bob")], [["done"], 800, 800]);
});
