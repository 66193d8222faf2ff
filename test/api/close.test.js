import test from "ava";
import { Site, outcome } from "./support.js";

const CLOSE = "/api/till/close";
const CASH = { expected: 2000, counted: 1950, float: 500 };

function openBar() {
  const site = Site.open();
  site.steps("card alice 1BEC07EC", "enrol alice", "wait 500ms", "tap alice", "mode till", "set tillId 1");
  site.steps("mode till", "enrol alice", "topup 2000", "tap alice", "wait 500ms", "sale 350", "tap alice");
  site.token = site.call("createToken", { name: "bar", role: "cashier" }).token;
  return site;
}

function note(site, count) {
  const { recorder } = site.world.controller.unit;
  for (let made = 0; made < count; made++) {
    recorder.note({ type: "admin", action: "settings", by: "x".repeat(64), detail: "x".repeat(64) });
    if (made % 10 === 0) site.pass(200);
  }
}

test("a cashier reads the payments, and nothing of a card or a door", (t) => {
  const site = openBar();
  const reply = site.ok("GET", "/api/till/payments");
  t.deepEqual(
    reply.payments.map(({ kind, amount, outcome }) => `${kind} ${amount} ${outcome}`),
    ["topup 2000 done", "sale 350 done"],
  );
  t.notRegex(JSON.stringify(reply), /1BEC07EC|alice|access/);
  const through = site.call("getStatus").ledger.lastSeq;
  t.like(reply, { through, more: false, missing: 0 });
  const rest = site.ok("GET", `/api/till/payments?from=${through + 1}`);
  t.deepEqual(rest, { payments: [], through, more: false, missing: 0 });
  t.is(outcome(site.request("GET", "/api/till/payments?from=0")), "400 invalid");
});

test("payments come in pages that join up, and records that have given way are counted", (t) => {
  const site = openBar();
  note(site, 300);
  site.steps("mode till", "sale 100", "cancel");
  const first = site.ok("GET", "/api/till/payments");
  t.like(first, { through: 256, more: true, missing: 0 });
  t.like(site.ok("GET", "/api/till/payments?from=257"), { payments: [{ amount: 100 }], more: false });
  site.steps("acknowledge");
  note(site, 3600);
  const { firstSeq } = site.call("getStatus").ledger;
  t.true(firstSeq > 1);
  t.is(site.ok("GET", "/api/till/payments").missing, firstSeq - 1);
});

test("a day is closed once, whatever is repeated, and the close outlasts a power cut", (t) => {
  const site = openBar();
  t.deepEqual(site.ok("GET", CLOSE), { last: null, lost: false });
  const { through } = site.ok("GET", "/api/till/payments");
  const close = { number: 1, through, ...CASH };
  const last = site.ok("POST", CLOSE, close);
  t.deepEqual(last, { ...close, time: null, by: "token bar" });
  t.deepEqual(site.ok("POST", CLOSE, close), last);
  for (const [change, expected, message] of [
    [{ counted: 2000 }, "409 refused", /made already/],
    [{ number: 3 }, "409 refused", /next close is number 2/],
    [{ number: 2, through: through - 1 }, "409 refused", /already covers/],
    [{ number: 2, through: through + 99 }, "400 invalid", /through must be/],
    [{ number: 2, counted: -1 }, "400 invalid", /counted must be/],
  ]) {
    const reply = site.request("POST", CLOSE, { ...close, ...change });
    t.is(outcome(reply), expected);
    t.regex(reply.json.error, message);
  }
  t.deepEqual(
    site.events.filter(({ action }) => action === "day-closed").map(({ detail }) => detail),
    [`to ${through}: counted 1950 of 2000, float 500`],
  );
  site.steps("power cut", "wait 5s");
  t.deepEqual(site.ok("GET", CLOSE), { last, lost: false });
});

test("a damaged close is reported, and the next one replaces it", (t) => {
  const site = openBar();
  site.ok("POST", CLOSE, { number: 1, through: 1, ...CASH });
  const { state } = site.world.esp32.hardware.flash;
  state[Buffer.from(state).lastIndexOf('"counted"')] = 0;
  t.deepEqual(site.ok("GET", CLOSE), { last: null, lost: true });
  site.ok("POST", CLOSE, { number: 1, through: 2, ...CASH });
  t.like(site.ok("GET", CLOSE), { last: { through: 2 }, lost: false });
});
