import test from "ava";
import { ALICE, BOB, door, till } from "../support/site.js";
import { booked, pulledAway } from "./support.js";

/** Of a reader with a card on it. */
const POLL_MS = 70;

const pulses = (events) => events.relay.filter(Boolean).length;

/** A fixed-price till at which alice and bob have 1000 each. */
function machine(more = "wait 0ms") {
  const site = till(1000);
  site.play(`enrol bob; topup 1000; tap bob 500ms; wait 500ms; set price 150; ${more}; wait 3s`);
  return site;
}

const ENROLMENT_ENDS = {
  "is cancelled": (site) => site.call("cancelEnrol"),
  "runs out": (site) => site.play("wait 70s"),
  "is begun anew": (site) => site.call("enrolNext", {}),
  "meets a power cut": (site) => site.play("power cut"),
};

for (const [how, end] of Object.entries(ENROLMENT_ENDS)) {
  test(`a card that rests on a fixed-price till pays nothing when an enrolment ${how}`, (t) => {
    const site = machine();
    t.deepEqual(site.play("put alice; wait 5s").payments, ["sale done"]);
    site.call("enrolNext", {});
    site.play("wait 3s");
    end(site);
    site.play("wait 5s; take alice; wait 70s");
    t.deepEqual([site.balance("alice"), booked(site)], [850, 1850]);
  });
}

for (const trust of ["uid", "secure"]) {
  test(`a card that rests on a door (${trust}) does not open it when an enrolment begins or ends`, (t) => {
    const site = door(trust);
    t.is(pulses(site.play("wait 3s; put alice; wait 10s")), 1);
    site.events.length = 0;
    for (const end of [ENROLMENT_ENDS["is cancelled"], ENROLMENT_ENDS["runs out"]]) {
      site.call("enrolNext", {});
      site.play("wait 3s");
      end(site);
      site.play("wait 3s");
    }
    t.false(site.events.some(({ event, on }) => event === "relay" && on));
    t.is(pulses(site.play("take alice; wait 3s; tap alice")), 1);
  });
}

test("a stranger's card that rests on the reader is still enrolled, and that opens nothing", (t) => {
  const site = door();
  site.play("put bob; wait 2s");
  site.call("enrolNext", {});
  t.is(pulses(site.play("wait 5s")), 0);
  t.like(site.call("getCard", { uid: BOB }), { enabled: true });
});

test("another caller is told that the till is busy, and the same caller replaces", (t) => {
  const site = till(1000);
  const events = site.play("topup 5000 by bar; sale 300 by kitchen; topup 500 by bar; tap alice");
  t.like(events.of("busy"), [{ by: "kitchen" }]);
  t.regex(events.of("busy")[0].text, /busy with a top-up of 5000 for bar/);
  t.deepEqual(events.payments, ["topup cancelled replaced", "topup done"]);
  t.deepEqual(site.play("sale 300 by kitchen; tap alice").payments, ["sale done"]);
  t.deepEqual(
    site.records.slice(-4).map(({ type, by }) => `${type} ${by}`),
    ["intent bar", "payment bar", "intent kitchen", "payment kitchen"],
  );
  t.is(site.balance("alice"), 1200);
});

test("an unconfirmed payment keeps the till for its caller through a restart", (t) => {
  const site = till(1000);
  pulledAway(site, "sale 100 by bar");
  t.is(site.play("power cut; topup 500 by kitchen").of("busy").length, 1);
  t.like(site.play("tap alice").of("payment"), [{ outcome: "done", by: "bar", balance: 900 }]);
});

test("a till that a caller has left open is free again when the wait is over", (t) => {
  const events = till(1000).play("sale 5 by bar; wait 31s; sale 7 by kitchen; tap alice");
  t.deepEqual(events.payments, ["sale cancelled timeout", "sale done"]);
});

for (const paid of [true, false]) {
  test(`a top-up reaches its owner whose tap first settles a sale that was ${paid ? "" : "not "}written`, (t) => {
    const site = machine();
    pulledAway(site, "wait 1s", paid);
    site.play("topup 500; tap alice 900ms; wait 3s");
    t.deepEqual(site.play("tap bob 500ms").payments, ["sale done"]);
    t.deepEqual([site.balance("alice"), site.balance("bob")], [paid ? 1350 : 1500, 850]);
  });
}

test("a top-up waits for its owner, whose tap was too short for more than the old sale", (t) => {
  for (let tapMs = 120; tapMs <= 400; tapMs += 20) {
    const site = machine();
    pulledAway(site, "wait 1s");
    const first = site.play(`topup 500; tap alice ${tapMs}ms; wait 1s`);
    if (first.payments.length === 0) continue;
    site.play("tap bob 500ms; wait 1s");
    t.true(site.balance("bob") <= 1000, `${tapMs} ms`);
  }
});

test("a hand that wobbles pays once, and a card that has been away pays again", (t) => {
  for (const awayMs of [300, 700, 1500]) {
    const site = machine();
    const wobble = `tap alice 500ms; wait ${awayMs}ms`;
    t.deepEqual(site.play(`${wobble}; ${wobble}; ${wobble}`).payments, ["sale done"], `${awayMs} ms`);
    t.deepEqual(site.play("wait 3s; tap alice 500ms").payments, ["sale done"]);
  }
});

test("the next customer need not wait for a wobble to end, and does not end it", (t) => {
  const events = machine().play("tap alice 400ms; wait 300ms; tap bob 400ms; wait 300ms; tap alice 400ms");
  t.like(events.of("payment"), [{ uid: ALICE }, { uid: BOB }]);
  t.is(events.payments.length, 2);
});

test("with repeatMs 0 each tap pays", (t) => {
  t.is(machine("set repeatMs 0ms").play("tap alice 400ms; wait 1s; tap alice 400ms").payments.length, 2);
});

test("a pulse that a power cut took is given at the next tap, once and for nothing", (t) => {
  const site = machine("set pulseMs 5s");
  site.play("tap alice 400ms; wait 400ms; tap bob 400ms; power cut; wait 3s");
  for (const name of ["bob", "alice"]) {
    const events = site.play(`tap ${name} 500ms; wait 6s; power cut; wait 3s`);
    t.deepEqual([pulses(events), events.payments], [1, []], name);
  }
  t.deepEqual([site.balance("alice"), site.balance("bob")], [850, 850]);
  t.deepEqual(site.play("tap bob 500ms").payments, ["sale done"]);
});

test("a pulse stays owed through many other sales and restarts", (t) => {
  const site = machine("set price 1");
  site.play("tap bob 400ms; power cut");
  for (let sale = 0; sale < 40; sale++) site.play("wait 3s; tap alice 400ms");
  const events = site.play("wait 1s; power cut; wait 3s; tap bob 500ms; wait 1s");
  t.deepEqual([pulses(events), events.payments, site.balance("bob")], [1, [], 999]);
});

test("whenever the power is cut, each charge has a whole pulse, and two only if its end was not yet recorded", (t) => {
  const site = machine("set price 1; set pulseMs 100ms");
  for (let ms = 150; ms < 420; ms += 3) {
    const before = site.balance("alice");
    const [, off] = site.play(`put alice; wait ${ms}ms`).of("relay");
    const [cut] = site.play("power cut; take alice; wait 3s").of("power-cut");
    const justEnded = off !== undefined && cut.ms - off.ms < POLL_MS;
    const whole = (off ? 1 : 0) + pulses(site.play("tap alice 600ms; wait 3s"));
    const free = whole - (before - site.balance("alice"));
    t.true(free === 0 || (free === 1 && justEnded), `${ms} ms: ${free} free`);
  }
});

test("a member who has left sees the balance and gets the money, but buys nothing", (t) => {
  const site = till(1000);
  site.call("setClock", { time: "2027-03-29T09:00:00Z" });
  site.play("sale 300 id beer; tap alice; wait 1s");
  site.call("putCard", { uid: ALICE, until: "2027-01-31" });
  t.like(site.play("tap alice; wait 1s").of("check"), [{ reason: "ok", balance: 700 }]);
  for (const [order, payment] of [
    ["sale 1", "sale declined expired"],
    ["topup 1", "topup declined expired"],
    ["refund beer", "refund done"],
    ["payout all", "payout done"],
  ])
    t.deepEqual(site.play(`${order}; tap alice; wait 1s`).payments, [payment]);
  t.is(site.balance("alice"), 0);
});

test("a revoked card gets no money out, as whoever found it might ask", (t) => {
  const site = till(1000);
  site.play("sale 300 id beer; tap alice; wait 1s; revoke alice");
  t.deepEqual(site.play("refund beer; tap alice; wait 1s; payout all; tap alice").payments, [
    "refund declined disabled",
    "payout declined disabled",
  ]);
});

test("a till whose missing clock refuses dated cards says so before anybody is refused", (t) => {
  const site = till(1000);
  const says = () => {
    site.play("wait 1s");
    return [site.call("getStatus").till.needsClock, /clock/.test(site.call("getHealth").problems.join())];
  };
  site.play("power cut");
  t.deepEqual(says(), [false, false]);
  site.call("putCard", { uid: ALICE, until: "2040-01-31" });
  t.deepEqual(says(), [true, true]);
  site.call("setClock", { time: "2027-03-29T09:00:00Z" });
  t.deepEqual(says(), [false, false]);
});
