/** Holds docs/openapi.json, the table of operations and the real replies together. */

import test from "ava";
import { OPERATIONS } from "#src/operation-table";
import { PAYMENT_KINDS } from "#src/model/payments";
import { ADMIN_ACTIONS, ALARMS, DOOR_ACTIONS, REASONS } from "#src/model/records";
import { UpdateSite, WHOLE_UPDATE_MS } from "../update/support.js";
import { DESCRIBED, OPENAPI, PASSWORD, Site, assertFits, outcome, pointerTo } from "./support.js";

function namesIn(schema) {
  const {
    properties = {},
    items,
    oneOf = [],
  } = schema.$ref ? OPENAPI.components.schemas[schema.$ref.split("/").pop()] : schema;
  const inner = [...Object.values(properties), ...oneOf, ...(items ? [items] : [])];
  return [...Object.keys(properties), ...inner.flatMap(namesIn)];
}

const sorted = (names) => [...new Set(names)].sort();
const examplePath = (path) => path.replace("{uid}", "1BEC07EC").replace(/\{\w+\}/, "cashier");

test("the description has each operation of the table, with its route, role, parameters and fields", (t) => {
  const table = Object.entries(OPERATIONS).map(([name, it]) => [
    name,
    [
      it.method,
      it.path,
      it.role,
      it.role === "anyone" ? [] : undefined,
      { ...it.query },
      sorted(it.fields ?? []),
    ],
  ]);
  const described = Object.entries(DESCRIBED).map(([name, it]) => {
    const query = (it.parameters ?? []).filter((parameter) => parameter.in === "query");
    const types = Object.fromEntries(query.map(({ name, schema }) => [name, schema.type ?? "string"]));
    const fields = namesIn(it.requestBody?.content["application/json"]?.schema ?? {});
    return [name, [it.method, it.path, it["x-role"], it.security, types, sorted(fields)]];
  });
  t.deepEqual(Object.fromEntries(described), Object.fromEntries(table));
  const { Reason, Alarm, Payment, Record } = OPENAPI.components.schemas;
  t.deepEqual(
    [Reason.enum, Alarm.enum, Record.properties.action.enum],
    [REASONS, ALARMS, [...DOOR_ACTIONS, ...ADMIN_ACTIONS]],
  );
  t.deepEqual(Payment.properties.kind.enum, PAYMENT_KINDS);
  t.deepEqual(Record.properties.kind.enum, [...ALARMS, ...PAYMENT_KINDS]);
});

test("only sign-in is open, and a cashier can sell but not administer", (t) => {
  const site = Site.open({ settings: { mode: "till" } });
  const { token } = site.call("createToken", { name: "counter", role: "cashier" });
  const reaches = (token, refusal) =>
    Object.values(DESCRIBED)
      .filter(
        ({ method, path }) =>
          outcome(site.request(method, examplePath(path), undefined, { token })) !== refusal,
      )
      .map((it) => it.operationId);
  t.deepEqual(reaches(null, "401 sign-in"), ["signIn"]);
  t.deepEqual(reaches("0".repeat(32), "401 sign-in"), ["signIn"]);
  t.deepEqual(
    sorted(reaches(token, "403 forbidden")),
    sorted(
      "signIn getSession signOut getStatus getHealth readEvents sale topup refund cancel getPayment getLastPayment readPayments getProducts getClose closeDay".split(
        " ",
      ),
    ),
  );
});

test("every operation can be done, and its request and reply are as described", (t) => {
  const site = Site.open();
  const done = new Set();
  function send(method, path, body, options) {
    const { status, json, operationId } = site.request(method, `/api/${path}`, body, options);
    t.is(status, 200, `${method} ${path}: ${json?.error}`);
    if (body) assertFits(`${pointerTo(DESCRIBED[operationId])}/requestBody`, body);
    done.add(operationId);
    return json;
  }
  send("PUT", "passwords/cashier", { password: PASSWORD });
  const session = send("POST", "session", { password: PASSWORD });
  t.deepEqual(send("GET", "session", undefined, session), { role: "cashier", by: "cashier" });
  send("DELETE", "session", undefined, session);
  send("DELETE", "passwords/cashier");
  send("POST", "tokens", { name: "Home Assistant", role: "admin" });
  send("DELETE", "tokens/Home%20Assistant");
  t.deepEqual(send("GET", "access"), { passwords: [], tokens: [{ name: "test", role: "admin" }] });
  send("PATCH", "network", { hostName: "door.example" });
  t.like(send("GET", "network"), { hostName: "door.example", up: true });
  send("PATCH", "mqtt", { unit: "front", user: "front", password: "secret" });
  t.like(send("GET", "mqtt"), { unit: "front", passwordSet: true, connected: false });

  send("PUT", "clock", { time: "2027-03-29T09:10:00Z" });
  send("PUT", "schedules/day%20shift", { spans: [{ days: "Mon-Fri", hours: "08:00-18:00" }] });
  send("GET", "compact/cards");
  send("GET", "compact/ledger?from=2");
  send("PUT", "name", { name: "Front door" });
  send("PUT", "holidays", { holidays: ["2027-12-25"] });
  t.is(send("GET", "schedules").schedules[0].name, "day shift");
  send("POST", "new-list");
  send("DELETE", "new-list");
  send("POST", "new-list");
  send("POST", "new-list/cards", { offset: 0, cards: [{ uid: "10000001" }] });
  send("POST", "new-list/commit", { count: 1 });
  send("PUT", "cards", { cards: [{ uid: "10000002" }, { uid: "10000003" }] });
  send("DELETE", "cards/10000002");
  t.false(send("POST", "cards/10000003/revoke").enabled);
  t.deepEqual(send("GET", "revocations").uids, ["10000003"]);
  send("DELETE", "revocations/10000003");
  send("DELETE", "enrolment");
  send("POST", "enrolment", { name: "Zoë", schedule: "day shift", until: "2040-01-01" });
  site.steps("card zoe 1BEC07EC", "tap zoe", "wait 500ms", "tap zoe");
  t.like(send("GET", "last-card"), { uid: "1BEC07EC", reason: "ok", card: { name: "Zoë" } });
  send("PUT", "cards/1bec07ec", { ...send("GET", "cards/1BEC07EC"), until: null });
  t.is(send("GET", "cards").cards.length, 2);
  send("POST", "door/unlock");
  send("POST", "door/unlock", { seconds: 600 });
  t.like(send("GET", "status"), { released: true, door: { unlockedSeconds: 600 } });
  send("POST", "door/lock");
  send("PUT", "door/lockdown", { on: true });
  t.true(send("GET", "status").door.lockdown);
  send("POST", "restore", send("GET", "backup"));

  send("PATCH", "settings", { mode: "till" });
  t.is(send("GET", "settings").mode, "till");
  site.steps("enrol zoe");
  for (const [path, body, balance, kind = path] of [
    ["topup", { amount: 1000 }, 1000],
    ["sale", { amount: 250, id: "a:1" }, 750],
    ["refund", { sale: "a:1", amount: 200, caller: "tab" }, 950],
    ["transfer", { lostUid: "10000003", amount: 70 }, 1020],
    ["repay", { uid: "1BEC07EC", owed: -20 }, 1000, "clawback"],
    ["payout", { all: true }, 0],
  ]) {
    t.is(send("POST", `till/${path}`, body).outcome, "waiting");
    t.is(send("GET", "status").till.operation.kind, kind);
    site.steps("tap zoe", "wait 500ms");
    t.like(send("GET", "till/last-payment"), { kind, outcome: "done", balance });
  }
  t.like(send("GET", "till/payments/a%3A1"), { outcome: "done", balance: 750 });
  t.deepEqual(send("POST", "till/cancel"), {});
  send("POST", "till/sale", { amount: 5 });
  t.is(send("POST", "till/cancel").outcome, "cancelled");
  send("PUT", "till/products", { products: [{ name: "Pils", price: 350 }] });
  t.is(send("GET", "till/products").products[0].price, 350);
  const { through } = send("GET", "till/payments?from=1");
  send("POST", "till/close", { number: 1, through, expected: 1000, counted: 990, float: 0 });
  t.is(send("GET", "till/close").last.through, through);
  send("DELETE", "schedules/day%20shift");
  t.true(send("GET", "events").events.length > 0);
  send("POST", "ledger/acknowledge", { seq: send("GET", "ledger").records.at(-1).seq });
  send("PUT", "keys", { version: 2, door: "AB".repeat(16) });
  t.deepEqual(send("GET", "health"), {
    ok: false,
    alarms: [],
    problems: ["the till takes no payments: not-set-up"],
  });
  send("PUT", "firmware/key", { key: "AB".repeat(64) });
  t.like(send("GET", "firmware"), { key: "AB".repeat(64), overNetwork: false });
  const twoSlots = new UpdateSite();
  assertFits(`${pointerTo(DESCRIBED.updateFirmware)}/responses/200`, twoSlots.upload().json);
  twoSlots.pass(WHOLE_UPDATE_MS);
  t.true(twoSlots.ok("GET", "/api/firmware").outcome.installed);
  done.add("updateFirmware");
  t.deepEqual(sorted(done), sorted(Object.keys(DESCRIBED)));
});

test("a mistake gets a fitting status, and a message that says what to do", (t) => {
  const site = Site.open();
  for (const [method, path, body, expected, message] of [
    ["GET", "/api/nothing", undefined, "404 not-found", /no such operation/],
    ["GET", "/api/door/unlock", undefined, "405 wrong-method", /takes POST/],
    ["GET", "/api/cards/1BEC07EC", undefined, "404 not-found", /not listed/],
    ["DELETE", "/api/cards/1BEC07EC", undefined, "404 not-found", /not listed/],
    ["GET", "/api/cards/%ff", undefined, "400 invalid", /percent-encoded/],
    ["GET", "/api/cards?limit=0", undefined, "400 invalid", /limit must be/],
    ["GET", "/api/cards?serch=a", undefined, "400 invalid", /use after, search, limit/],
    ["GET", "/api/ledger?backward=1", undefined, "400 invalid", /true or false/],
    ["PUT", "/api/cards/1BEC07EC", { uid: "1BEC07ED" }, "400 invalid", /not the one in the path/],
    ["POST", "/api/till/sale", { amount: 1, ID: "x" }, "400 invalid", /no field "ID"; use amount, id/],
    ["POST", "/api/till/sale", '{"amount":1,"amount":9}', "400 invalid", /amount once/],
    ["POST", "/api/till/sale", { amount: 1 }, "409 refused", /is a door/],
    ["PUT", "/api/holidays", { holidays: Array(3000).fill(0) }, "413 too-large", /list in the body/],
    ["PATCH", "/api/settings", "[]", "400 invalid", /one JSON object/],
  ]) {
    const reply = site.request(method, path, body);
    t.is(outcome(reply), expected, path);
    t.regex(reply.json.error, message);
  }
  t.is(
    outcome(site.request("PUT", "/api/clock", "time=1", { headers: { "Content-Type": "text/plain" } })),
    "415 not-json",
  );
});

test("a fault in the firmware gives away nothing of its message", (t) => {
  const site = Site.open();
  site.world.controller.unit.storage.cards.find = () => JSON.parse("a secret");
  const { json } = site.request("GET", "/api/cards/1BEC07EC");
  t.deepEqual(json, { error: "a fault in the firmware", code: "internal" });
});
