/** Slow, greedy and broken clients, against the limits. */

import { gunzipSync, gzipSync } from "node:zlib";
import test from "ava";
import { Random } from "#sim/random";
import { LIMITS } from "#src/net/http/limits";
import { Client, PASSWORD, Site, manyCards, outcome } from "./support.js";

const HEAD = "GET /api/status HTTP/1.1\r\nHost: localhost\r\n";
const SIGN_IN = "POST /api/session HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n";
const PAGE = Buffer.from(new Random(1).bytes(50_000));
const asset = (path) =>
  path === "/index.html" ? { type: "text/html", gzipped: new Uint8Array(gzipSync(PAGE)) } : undefined;

/** Calls `action` again and again, in the background. */
function every({ world: { timeline } }, ms, action) {
  const again = () => action() !== false && timeline.after(1000 * ms, again);
  timeline.after(0, again);
}

test("what is too large or malformed is refused without waiting for the rest", (t) => {
  const site = new Site();
  for (const [text, expected] of [
    [`GET /${"a".repeat(600)}`, "414 too-large"],
    [`${HEAD}Authorization: ${"a".repeat(600)}`, "431 too-large"],
    [`${HEAD}${"a".repeat(600)}`, "431 too-large"],
    [`${HEAD}Cookie: ${"a".repeat(9000)}`, "431 too-large"],
    [`${HEAD}${"A: b\r\n".repeat(70)}`, "431 too-large"],
    [`${HEAD}Cookie: ${"a".repeat(4000)}\r\n\r\n`, "401 sign-in"],
    [`${SIGN_IN}Content-Length: 2000\r\n\r\n`, "413 too-large"],
    [`${SIGN_IN}Content-Length: ${"9".repeat(30)}\r\n\r\n`, "413 too-large"],
    [`${SIGN_IN}Transfer-Encoding: chunked\r\n\r\nffff\r\n${" ".repeat(3000)}`, "413 too-large"],
    [`${SIGN_IN}Content-Length: 900\r\n\r\n{"password":${"[".repeat(500)}`, "400 invalid"],
    [`${SIGN_IN}Content-Length: 900\r\n\r\n{"password":[${"0,".repeat(400)}`, "413 too-large"],
    [`${SIGN_IN}Content-Length: -1\r\n\r\n`, "400 invalid"],
    [`${SIGN_IN}Content-Length: 2\r\nContent-Length: 3\r\n`, "400 invalid"],
    [`${SIGN_IN}Content-Length: 2\r\nTransfer-Encoding: chunked\r\n\r\n`, "400 invalid"],
    [`${HEAD}Host : other.example\r\n`, "400 invalid"],
    ["GET / HTTP/1.0\r\n", "505 invalid"],
    ["\x16\x03\x01\n", "400 invalid"],
  ])
    t.is(outcome(site.raw(text)), expected, text.slice(0, 130));
});

test("a body may come in chunks, after 100 Continue, and a second request is ignored", (t) => {
  const site = Site.open();
  const headers = { "Content-Length": undefined, "Transfer-Encoding": "chunked", Expect: "100-continue" };
  const client = site.begin("PUT", "/api/cards/1BEC07EC", "", { headers });
  site.pass(400);
  t.true(client.reply.continued);
  client.send(
    `3;x=y\r\n{"n\r\nA\r\name":"Al"}\r\n0\r\nTrailer: 1\r\n\r\n${site.compose("POST", "/api/door/unlock")}`,
  );
  t.is(site.replyTo(client).json.name, "Al");
  t.false(site.ok("GET", "/api/status").released);
});

test("a client that is silent, trickles or never reads loses its connection", (t) => {
  const site = Site.open({ network: { asset } });
  const silent = new Client(site.world);
  const inHead = new Client(site.world).send(`${HEAD}Cookie: `);
  const inBody = site.begin("PUT", "/api/cards", "", { headers: { "Content-Length": 100_000 } });
  every(site, 50, () => [inHead, inBody].forEach((client) => client.send(" ")));
  site.pass(LIMITS.idleMs + LIMITS.lingerMs + 2000);
  t.deepEqual(
    [silent, inHead, inBody].map((client) => outcome(client.reply)),
    Array(3).fill("408 timeout"),
  );
  const deaf = site.begin("GET", "/", undefined, { deaf: true });
  site.pass(LIMITS.idleMs + 2000);
  t.like(deaf.reply, { status: 200, complete: false });
  t.is(site.world.lan.openConnections, 0);
});

test("idle connections give way to a request, and a burst of honest ones is served in turn", (t) => {
  const site = Site.open();
  for (let index = 0; index < 30; index++)
    new Client(site.world).send(index % 2 ? HEAD : `${SIGN_IN}Content-Length: 9\r\n\r\n`);
  t.is(site.request("GET", "/api/status").status, 200);
  const burst = Array.from({ length: 30 }, (_, index) =>
    site.begin("GET", index % 2 ? "/api/status" : "/api/ledger"),
  );
  t.deepEqual(
    burst.map((client) => site.replyTo(client).status),
    Array(30).fill(200),
  );
});

test("an upload waits for a download to make room, while the schedules and an order to the door do not", (t) => {
  const site = Site.open();
  site.ok("PUT", "/api/cards", { cards: manyCards(400) });
  const download = site.begin("GET", "/api/cards", undefined, { deaf: true });
  site.pass(1000);
  const upload = site.begin("PUT", "/api/cards", { cards: manyCards(3) });
  site.pass(3000);
  t.is(site.ok("GET", "/api/status").cards.count, 400);
  t.deepEqual(site.ok("GET", "/api/schedules"), { schedules: [], holidays: [] });
  t.is(outcome(site.request("POST", "/api/door/unlock")), "200");
  t.false(download.closed);
  download.connection.close();
  t.deepEqual(site.replyTo(upload).json, { count: 3 });
});

test("a third download waits its turn, but gives its place to an order to the door", (t) => {
  const site = Site.open();
  site.ok("PUT", "/api/cards", { cards: manyCards(400) });
  const downloads = [1, 2, 3].map(() => site.begin("GET", "/api/cards", undefined, { deaf: true }));
  site.pass(3000);
  t.is(downloads.filter(({ reply }) => reply.status === 200).length, 2);
  t.is(outcome(site.request("POST", "/api/door/unlock")), "200");
  t.deepEqual(downloads.map(({ reply }) => reply.status).sort(), [200, 200, 503]);
});

test("the page needs no sign-in, comes compressed, and may load nothing from outside", (t) => {
  const site = new Site({ network: { asset } });
  const { headers, body } = site.request("GET", "/?from=link", undefined, {
    headers: { "Sec-Fetch-Site": "cross-site" },
  });
  t.true(gunzipSync(body).equals(PAGE));
  t.like(headers, { "content-encoding": "gzip", "content-type": "text/html" });
  t.regex(
    headers["content-security-policy"],
    /^default-src 'none'; script-src 'self';.*frame-ancestors 'none'/,
  );
  t.like(site.request("HEAD", "/"), { status: 200, body: { length: 0 } });
  t.is(
    outcome(site.request("GET", "/", undefined, { headers: { Host: "other.example" } })),
    "403 foreign-host",
  );
  t.is(outcome(new Site().request("GET", "/")), "404 not-found");
});

test("with the reader unplugged, one can still sign in and open the door", (t) => {
  const site = new Site();
  site.call("setPassword", { role: "admin", password: PASSWORD });
  site.steps("reader unplug", "wait 3s");
  const session = site.signIn(PASSWORD).json;
  site.ok("POST", "/api/door/unlock", undefined, session);
  t.deepEqual(site.ok("GET", "/api/health", undefined, session).alarms, ["reader-down"]);
  t.is(site.world.esp32.outputs.relay, 1);
});

/** Exports, guesses, floods and idlers, for as long as the test runs. Gives the exports. */
function besiege(site) {
  const random = new Random(7);
  const exports = [];
  const nuisances = [
    () => new Client(site.world).send(random.bytes(3000)),
    () => new Client(site.world).send(`${HEAD}Cookie: ${"a".repeat(20_000)}`),
    () => new Client(site.world).send(HEAD),
    () =>
      site.begin("POST", "/api/session", { password: "guess" }, { address: `192.0.2.${random.below(250)}` }),
    () => site.begin("GET", "/", undefined, { deaf: true }),
    () => site.begin("GET", "/api/ledger").connection.close(),
  ];
  site.call("setPassword", { role: "admin", password: PASSWORD });
  every(site, 100, () => {
    random.pick(nuisances)();
    if (exports.at(-1)?.closed ?? true) exports.push(site.begin("GET", "/api/backup"));
  });
  return exports;
}

for (const [mode, steps, pattern] of [
  ["door", ["tap alice 500ms"], { event: "access", granted: true }],
  ["till", ["topup 5", "tap alice 500ms"], { event: "payment", outcome: "done" }],
]) {
  test(`a ${mode} under siege serves every tap, misses no limit of the reader, and still exports`, (t) => {
    const site = Site.open({ settings: { mode }, network: { asset } });
    site.ok("PUT", "/api/cards", { cards: manyCards(100) });
    site.steps("card alice 1BEC07EC", "enrol alice");
    const exports = besiege(site);
    for (let tap = 0; tap < 12; tap++) site.steps(...steps, `wait ${600 + 7 * tap}ms`);
    t.like(
      site.events.filter(({ event }) => event === pattern.event),
      Array(12).fill(pattern),
    );
    t.deepEqual(site.violations, []);
    t.true(exports.some(({ reply }) => reply.json?.cards?.length === 101));
  });
}
