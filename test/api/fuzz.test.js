import test from "ava";
import fc from "fast-check";
import { Random } from "#sim/random";
import { OPERATIONS } from "#src/operation-table";
import { JsonReader } from "#src/net/http/json-reader";
import { RequestFilter } from "#src/net/http/request-filter";
import { Client, DESCRIBED, Site } from "./support.js";

const NAMES = ["a", "é", "cards"];

/** @param {Random} random @param {string} text */
function mutate(random, text) {
  const bytes = [...Buffer.from(text)];
  for (let changes = random.below(3); changes > 0; changes--) {
    const other = random.chance(0.7)
      ? random.pick([...Buffer.from('{}[]:,"\\ \r\n%0-e')])
      : random.below(256);
    bytes.splice(random.below(bytes.length), random.below(2), ...(random.chance(0.7) ? [other] : []));
  }
  return Uint8Array.from(bytes);
}

function* piecesOf(random, bytes) {
  for (let at = 0; at < bytes.length;) yield bytes.subarray(at, (at += 1 + random.below(40)));
}

test("the JSON reader agrees with JSON.parse, however the bytes are split or damaged", (t) => {
  const object = (value) => fc.dictionary(fc.constantFrom(...NAMES), value, { noNullPrototype: true });
  const scalar = fc.oneof(
    fc.string({ unit: "binary" }),
    fc.double({ noNaN: true }),
    fc.constantFrom(null, true, false, '\\"'),
  );
  const nest = (value) => fc.oneof(scalar, fc.array(value, { maxLength: 3 }), object(value));
  const random = new Random(1);
  let read = 0;
  for (const value of fc.sample(object(nest(nest(scalar))), { seed: 1, numRuns: 800 })) {
    const bytes = mutate(random, JSON.stringify(value, null, random.below(2)));
    let expected, actual;
    try {
      expected = JSON.stringify(
        JSON.parse(
          Buffer.from(bytes)
            .toString()
            .replace(/^[ \r\n]*$/, "{}"),
        ),
      );
    } catch {
      expected = undefined;
    }
    try {
      const reader = new JsonReader(NAMES, 100_000);
      for (const piece of piecesOf(random, bytes)) reader.push(piece);
      actual = JSON.stringify(reader.end());
      read++;
    } catch (error) {
      t.true(error.status < 500);
      // Here it is stricter on purpose.
      if (/no field|once|one JSON object/.test(error.message) && expected !== JSON.stringify(value)) continue;
    }
    t.is(actual, expected);
  }
  t.true(read > 250);
});

const REQUESTS = [
  'PUT /api/cards/1BEC07EC HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer TOKEN\r\nContent-Type: application/json\r\nTransfer-Encoding: chunked\r\n\r\n3\r\n{"n\r\n9\r\name":"A"}\r\n0\r\n\r\n',
  'PUT /api/cards HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer TOKEN\r\nContent-Type: application/json\r\nContent-Length: 30\r\n\r\n{"cards":[{"uid":"10000001"}]}',
  "GET /api/ledger?from=1&backward=true&limit=%35 HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer TOKEN\r\n\r\n",
];

test("the filter lets only a plain head through, and the same one however the bytes are split", (t) => {
  const random = new Random(2);
  function filtered(pieces) {
    const filter = new RequestFilter();
    try {
      const body = Buffer.concat([...pieces].map((piece) => filter.push(piece))).toString("hex");
      t.regex(filter.head, /^([A-Z]+ \/[!-~]* HTTP\/1\.1\r\n([a-z-]+: [\t -~]*\r\n)*(\r\n)?)?$/);
      return `${filter.head}${body}${filter.ended}`;
    } catch (error) {
      t.true(error.status >= 400);
      return error.message;
    }
  }
  for (let round = 0; round < 1000; round++) {
    const bytes = mutate(random, random.pick(REQUESTS));
    t.is(filtered(piecesOf(random, bytes)), filtered([bytes]));
  }
});

test("damaged requests, hung up at any moment, cause no fault and leave nothing held", (t) => {
  const site = Site.open();
  const random = new Random(3);
  const clients = [];
  for (let round = 0; round < 200; round++) {
    const client = new Client(site.world).send(
      mutate(random, random.pick(REQUESTS).replace("TOKEN", site.token)),
    );
    site.world.timeline.after(random.below(200_000), () => client.connection.close());
    clients.push(client);
    site.pass(40);
  }
  site.pass(1000);
  const statuses = new Set(clients.map(({ reply }) => reply.status));
  t.true(statuses.has(200) && statuses.has(400) && !statuses.has(500));
  t.is(site.world.lan.openConnections, 0);
  t.deepEqual(site.ok("PUT", "/api/cards", { cards: [] }), { count: 0 });
  t.true(site.ok("GET", "/api/ledger").records.length > 0);
});

test("no operation faults on values of the wrong kind", (t) => {
  const site = Site.open({ settings: { mode: "till" } });
  const random = new Random(4);
  const values = [
    null,
    true,
    0,
    -1,
    1.5,
    1e99,
    "",
    "x",
    "\ud800",
    "10000001",
    "2027-01-01",
    [],
    [null],
    [[]],
    {},
  ];
  const takesJson = ({ requestBody }) => requestBody?.content["application/json"];
  for (const { operationId, method, path } of Object.values(DESCRIBED).filter(takesJson)) {
    const { fields } = OPERATIONS[operationId];
    const body = (depth) =>
      Object.fromEntries(
        Array.from({ length: 1 + random.below(3) }, () => [
          random.pick(fields),
          depth > 0 && random.chance(0.3) ? [body(depth - 1)] : random.pick(values),
        ]),
      );
    for (let round = 0; round < 20; round++) {
      const sent = body(1);
      const { status } = site.request(
        method,
        path.replace("{role}", "admin").replace(/\{\w+\}/, "10000001"),
        sent,
      );
      t.true(status < 500, `${operationId} ${JSON.stringify(sent)}`);
    }
  }
});
