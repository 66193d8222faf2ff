/** The heaviest things that a unit is asked to do. Each is given a stage with 5,000 cards, and checks that it ran. */

import assert from "node:assert/strict";
import { signImage } from "#desk/update/firmware-image";
import { updateKeyPair } from "#offline/keys";
import { TLS_MEMORY } from "#sim/esp32/ram-budget";
import { MAX_HOLIDAYS, MAX_SCHEDULES, MAX_SPANS } from "#src/core/schedules";
import { LIMITS } from "#src/net/http/limits";
import { MAX_PRODUCTS, MAX_PRODUCT_BYTES } from "#src/operations/product-list";
import { Client, PASSWORD, manyCards } from "../test/api/support.js";
import { NEW, WHOLE_UPDATE_MS, imageOf } from "../test/update/support.js";
import { MCSIM_MEMORY } from "../test/xs/metered/index.js";
import { connectHub } from "./hub-stage.js";
import { JOBS } from "./stage.js";

const [, DOOR, TILL] = JOBS;
const TIMEOUT_MS = 3_600_000;

/** Slower than `Site.ok` allows, at the pessimistic rate. */
function fetchAll(stage, ...requests) {
  const clients = requests.map((request) => stage.begin(...request));
  const { timeline } = stage.world;
  timeline.runUntil(timeline.nowUs + 1000 * TIMEOUT_MS, () => clients.every(({ closed }) => closed));
  return clients.map(({ reply }) => {
    assert.ok(reply.status === 200 && reply.complete, reply.json?.error);
    return reply.json;
  });
}

function tapUntilCompacted(stage) {
  let erases = 0;
  stage.world.esp32.onFlash = (operation, name) => operation === "erase" && name === "counters" && erases++;
  for (let taps = 0; erases === 0; taps++) {
    assert.ok(taps < 1000, "the counters were never compacted");
    stage.awaitPerson(400, 600);
    stage.tap(500);
  }
  while (stage.world.controller.unit.storage.needsMaintenance) stage.pass(1000);
}

function restart(stage) {
  stage.world.powerCut();
  stage.world.play(stage.world.booted());
  stage.pass(3000);
}

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

const MANY_SPANS = times(MAX_SPANS, (hour) => ({
  days: "Mon,Wed",
  hours: `${hour}:00-${hour}:01`,
}));

/** As many as there may be, and as long as then fits. */
const MANY_PRODUCTS = times(MAX_PRODUCTS, (index) => ({
  name: "ж".repeat((Math.floor(MAX_PRODUCT_BYTES / MAX_PRODUCTS) - 6) / 2),
  price: 100 + index,
}));

function fillProducts(stage) {
  fetchAll(stage, ["PUT", "/api/till/products", { products: MANY_PRODUCTS }]);
}

function fillCalendar(stage) {
  for (let id = 0; id < MAX_SCHEDULES; id++)
    stage.call("putSchedule", { name: `Schedule ${id}`, spans: MANY_SPANS });
  const holidays = times(MAX_HOLIDAYS, (index) => `${1990 + index}-12-25`);
  stage.call("setHolidays", { holidays });
}

/** Each of `requests` comes from a client that acknowledges nothing, and so holds all that it can. */
function tapAmongSlowClients(stage, requests) {
  for (let round = 0; round < 3; round++) {
    const clients = requests().map(([method, path, body, headers]) => {
      // The first round's come at once, and the later ones' each get their turn.
      stage.pass(300 * round);
      return stage.begin(method, path, body, { deaf: true, headers });
    });
    if (round === 0) assert.equal(stage.world.lan.openConnections, clients.length + 1);
    // A card may arrive as a large request is parsed, which takes 250 ms, and a payment then takes 400 more.
    stage.taps(2, 700);
    const served = clients.slice(0, LIMITS.connections);
    assert.ok(served.some(({ closed }) => !closed) && served.every(({ refused }) => !refused));
    for (const { connection } of clients) connection.close();
    stage.pass(3500);
  }
}

function whileLedgerGoesOut(stage, settings, work) {
  const broker = stage.connectBroker(settings);
  let records = 0;
  broker.onPublished = ({ topic }) => topic.endsWith("/ledger") && records++;
  work();
  assert.ok(records > 10, "the ledger did not go out");
}

/** The hub has changes to send, and then compares the list. */
function whileHubWorks(stage, settings, work) {
  const { hub, cards } = connectHub(stage, settings);
  hub.link.setCards(cards);
  hub.link.setCards(
    cards.map((card, index) => (index < 60 ? { ...card, name: `At ${stage.world.nowMs}` } : card)),
  );
  work();
  assert.ok(hub.operations.includes("changeCards"), "the hub sent no changes");
  hub.link.close();
}

/** The unit has its connection and its MQTT client, and no session yet. */
function whileBrokerIsSilent(stage, settings, work) {
  stage.connectBroker(settings).condition = "deaf";
  stage.call("setMqtt", {});
  stage.pass(1500);
  work();
  assert.equal(stage.call("getMqtt").connected, false);
}

/** The ledger's view while it downloads the ledger, and the two requests that the page always has open. */
function slowPage(stage, downloads = ["/api/ledger", "/api/ledger?backward=true"]) {
  const requests = () => [
    ["GET", `/api/events?wait=25&after=${stage.ok("GET", "/api/events").next}`],
    ...downloads.map((path) => ["GET", path]),
    ["GET", "/api/status"],
  ];
  whileLedgerGoesOut(stage, {}, () => tapAmongSlowClients(stage, requests));
}

/** An admin saves the products, and then two phones fetch them and the night's payments. */
function slowCashiers(stage) {
  whileLedgerGoesOut(stage, {}, () => {
    fillProducts(stage);
    const close = { number: 1, through: 1, expected: 0, counted: 0, float: 0 };
    fetchAll(stage, ["POST", "/api/till/close", close]);
    tapAmongSlowClients(stage, () => [
      ["GET", `/api/events?wait=25&after=${stage.ok("GET", "/api/events").next}`],
      ["GET", "/api/till/products"],
      ["GET", "/api/till/payments"],
      ["GET", "/api/status"],
    ]);
  });
}

/** It stops short of its end, in a long text, with nearly as many values as it may hold. */
function unfinished(path, fields, last, stringBytes = LIMITS.stringBytes) {
  const text = JSON.stringify({ ...fields, [last]: "x".repeat(stringBytes - 9) });
  return ["POST", path, text.slice(0, -2), { "Content-Length": Buffer.byteLength(text) }];
}

function heavyBodies() {
  const schedules = times(MAX_SCHEDULES, (index) => ({ name: `Other ${index}`, spans: MANY_SPANS }));
  const objects = (count, name) => times(count, (index) => ({ [name]: `${index}`.padEnd(20) }));
  return [
    unfinished(
      "/api/restore",
      { schedules, products: MANY_PRODUCTS, cards: manyCards(20), holidays: objects(60, "days") },
      "format",
      LIMITS.uploadStringBytes,
    ),
    unfinished("/api/new-list/cards", { cards: objects(LIMITS.listLength, "uid") }, "name"),
  ];
}

function fillEveryLimit(stage) {
  fillCalendar(stage);
  fillProducts(stage);
  stage.call("closeDay", { number: 1, through: 1, expected: 0, counted: 0, float: 0 });
  for (const role of ["admin", "cashier"]) {
    stage.call("setPassword", { role, password: PASSWORD + role });
    for (let count = 0; count < 8; count++) stage.call("signIn", { role, password: PASSWORD + role });
  }
  for (let count = 1; count < 8; count++)
    stage.call("createToken", { name: `token ${count}`, role: "admin" });
  for (let count = 0; count < 16; count++) {
    for (const id of ["a", "b"].map((letter) => `${count}`.padEnd(40, letter))) {
      if (id.endsWith("a")) stage.call("sale", { amount: 1, id });
      stage.call("cancel", { id });
    }
  }
}

/** With the longest events: payments under long ids. */
function fillFeed(stage) {
  for (let count = 0; count < 12; count++) {
    stage.call("sale", { amount: 1, id: `${Math.round(stage.world.nowMs)}`.padEnd(40, "c") });
    assert.ok(stage.tap());
    stage.pass(400);
  }
}

function crowd(stage, withBroker) {
  const download = ["GET", "/api/ledger?backward=true"];
  // A hub's requests take the room of one transfer.
  const downloads = times(LIMITS.transfers - Number(withBroker === whileHubWorks), () => download);
  // The broker has one of lwIP's places.
  const waiting = times(LIMITS.waitingConnections - 1, () => ["GET", "/api/status"]);
  const ca = `-----BEGIN CERTIFICATE-----${"A".repeat(2348)}-----END CERTIFICATE-----`;
  for (const transfers of [...heavyBodies().map((body) => [body]), downloads]) {
    for (const path of ["/api/events", "/api/schedules"]) {
      const others = times(LIMITS.connections - transfers.length, () => ["GET", path]);
      fillFeed(stage);
      withBroker(stage, { tls: true, ca }, () =>
        tapAmongSlowClients(stage, () => [...transfers, ...others, ...waiting]),
      );
    }
  }
}

/** An image of the real one's size goes in beside a download, taps and MQTT, and proves itself. */
function update(stage) {
  stage.call("setUpdateKey", { key: updateKeyPair(stage.world.siteKey).publicKey });
  const { upload } = signImage(imageOf({}, 2_100_000), stage.world.siteKey);
  const head = stage.compose("PUT", "/api/firmware", undefined, {
    headers: { "Content-Length": upload.length },
  });
  whileLedgerGoesOut(stage, {}, () => {
    const client = new Client(stage.world).send(Buffer.concat([Buffer.from(head), upload]));
    const download = stage.begin("GET", "/api/ledger", undefined, { deaf: true });
    stage.pass(2000);
    stage.taps(10);
    download.connection.close();
    while (!client.closed) stage.pass(1000);
    assert.equal(client.reply.status, 200);
  });
  // The restart waits for a lull, which is rare while the ledger's backlog goes out.
  stage.pass(WHOLE_UPDATE_MS + 30_000);
  assert.deepEqual(stage.call("getFirmware").outcome, { version: NEW, installed: true });
}

/** The list is compared and then replaced, beside the longest of the hub's other requests. */
function runByHub(stage) {
  const { hub, cards } = connectHub(stage);
  hub.link.setCards(cards);
  assert.equal(hub.ask("setProducts", { products: MANY_PRODUCTS }).count, MAX_PRODUCTS);
  hub.ask("putSchedule", { name: "bar", spans: MANY_SPANS });
  assert.equal(hub.ask("getProducts").products.length, MAX_PRODUCTS);
  assert.equal(hub.ask("getStatus").mode, "till");
  stage.taps(5, 900);
  hub.link.setCards(cards.slice(0, 500).map((card) => ({ ...card, name: "ж".repeat(16) })));
  hub.until(() => hub.operations.includes("addToList"));
  hub.until(() => hub.link.cards.inStep);
}

/** `prepare` is not measured. `load` names the limit on the heap: by default that of a unit on its own. */
export const WORKLOADS = [
  { name: "door: taps, and a compaction", job: DOOR, run: tapUntilCompacted },
  { name: "till: sales, and a compaction", job: TILL, run: tapUntilCompacted },
  {
    name: "hashing a password, and signing in",
    load: "serving",
    job: DOOR,
    run(stage) {
      stage.call("setPassword", { role: "admin", password: PASSWORD });
      fetchAll(stage, ["POST", "/api/session", { password: PASSWORD }, { token: null }]);
    },
  },
  {
    name: "import of 5,000 cards",
    load: "serving",
    job: DOOR,
    run: (stage) =>
      assert.equal(fetchAll(stage, ["PUT", "/api/cards", { cards: manyCards(5000) }])[0].count, 5000),
  },
  {
    name: "ledger, backup and status at once",
    load: "serving",
    job: TILL,
    run: (stage) =>
      fetchAll(stage, ...["ledger", "backup", "status", "settings"].map((path) => ["GET", `/api/${path}`])),
  },
  {
    name: "door: taps, with the most schedules",
    job: DOOR,
    prepare: fillCalendar,
    run: (stage) => stage.taps(30),
  },
  ...Object.entries({ door: DOOR, till: TILL }).map(([mode, job]) => ({
    name: `${mode}: the page on a slow link, MQTT and taps`,
    load: "serving",
    job,
    prepare: (stage) => stage.taps(30),
    run: slowPage,
  })),
  {
    name: "till: compact downloads on a slow link, MQTT and taps",
    load: "serving",
    job: TILL,
    prepare: (stage) => stage.taps(30),
    run: (stage) => slowPage(stage, ["/api/compact/cards", "/api/compact/ledger"]),
  },
  {
    name: "till: the page's products and close, MQTT and taps",
    load: "serving",
    job: TILL,
    prepare: (stage) => stage.taps(30),
    run: slowCashiers,
  },
  ...[
    ["TLS connected", TLS_MEMORY.connected, whileLedgerGoesOut],
    ["TLS and a hub", TLS_MEMORY.connected, whileHubWorks],
    ["in a TLS handshake", TLS_MEMORY.handshake, whileBrokerIsSilent],
  ].map(([phase, tls, withBroker]) => ({
    name: `till: every limit at once, ${phase}`,
    load: "utmost",
    tls,
    // Chunks are wider on 64 bits, by 21 KB in this workload, and mcsim has that allowance.
    memory: {
      ...MCSIM_MEMORY,
      slots: MCSIM_MEMORY.slots - tls.slots,
      chunkBytes: MCSIM_MEMORY.chunkBytes - tls.chunkBytes,
    },
    job: TILL,
    prepare: fillEveryLimit,
    run: (stage) => crowd(stage, withBroker),
  })),
  {
    name: "the most schedules: backup and restore",
    load: "serving",
    job: DOOR,
    prepare: fillCalendar,
    run(stage) {
      const [{ holidays }, backup] = fetchAll(stage, ["GET", "/api/schedules"], ["GET", "/api/backup"]);
      assert.equal(holidays.length, MAX_HOLIDAYS);
      fetchAll(stage, ["POST", "/api/restore", { ...backup, count: 9, cards: backup.cards.slice(0, 9) }]);
    },
  },
  {
    name: "till: a hub's cards, products and schedules, and taps",
    load: "serving",
    job: TILL,
    run: runByHub,
  },
  { name: "door: a firmware update", load: "serving", job: DOOR, flashSize: "8mb", run: update },
  { name: "door: boot", job: DOOR, prepare: (stage) => stage.taps(30), run: restart },
  {
    name: "door: boot, with the most schedules",
    load: "serving",
    job: DOOR,
    prepare: fillCalendar,
    run: restart,
  },
  { name: "till: boot", job: TILL, prepare: (stage) => stage.taps(27), run: restart },
  {
    name: "till: boot with its checkpoint lost",
    job: TILL,
    prepare(stage) {
      stage.taps(240);
      stage.world.esp32.hardware.flash.state.fill(0xff);
    },
    run: restart,
  },
];
