/** Holds the manifest, the boards' sdkconfig, the manual and the model to the one budget. */

import { readFileSync, readdirSync } from "node:fs";
import test from "ava";
import {
  LARGEST_BLOCK_BYTES,
  RESERVE_BYTES,
  bytesLeftBy,
  standingLines,
  trafficLines,
} from "#sim/esp32/ram-budget";
import { LIMITS } from "#src/net/http/limits";
import { RAM } from "#src/board/ram";
import { Client, manyCards, outcome } from "./api/support.js";
import { ConnectedSite } from "./mqtt/support.js";
import { optionsIn, requiredOptions } from "./support/sdkconfig.js";

const LINES = [...standingLines(), ...trafficLines()];

test("with every limit reached at once, the budget leaves 15 KB free", (t) => {
  t.true(bytesLeftBy(LINES) >= 15 * 1024, `${bytesLeftBy(LINES)} bytes`);
  t.true(RAM.xsChunkBytes < LARGEST_BLOCK_BYTES);
});

test("XS is created as the budget says, and cannot grow", (t) => {
  t.like(JSON.parse(readFileSync("src/manifest.json", "utf8")).creation, {
    static: 0,
    chunk: { initial: RAM.xsChunkBytes, incremental: 0 },
    heap: { initial: RAM.xsSlots, incremental: 0 },
    stack: RAM.xsStackSlots,
  });
});

test("each board's sdkconfig is as the budget says", (t) => {
  const boards = readdirSync("boards").filter((name) => /^\d+mb$/.test(name));
  t.true(boards.length > 0);
  for (const board of boards)
    t.like(
      optionsIn(readFileSync(`boards/${board}/sdkconfig.defaults`, "utf8")),
      requiredOptions(board),
      board,
    );
});

test("the manual shows the budget as it is", (t) => {
  const manual = readFileSync("docs/internals/memory.md", "utf8").replace(/ +/g, " ");
  const rows = LINES.map(
    ({ name, bytes, basis }) => `| ${name} | ${bytes.toLocaleString("en")} | ${basis} |`,
  );
  rows.push(`| **Free** | **${bytesLeftBy(LINES).toLocaleString("en")}** |`);
  t.deepEqual(
    rows.filter((row) => !manual.includes(row)),
    [],
  );
});

/** Leaves lwIP all the output that it will keep, and then fills the radio's buffers a byte at a time. */
function besiege(network) {
  const site = new ConnectedSite({}, { network });
  site.token = site.call("createToken", { name: "test", role: "admin" }).token;
  site.ok("PUT", "/api/cards", { cards: manyCards(100) });
  site.steps("card ann 1BEC07EC", "enrol ann", "wait 1s");
  site.broker.condition = "deaf";
  for (let count = 0; count < 8; count++) site.steps("tap ann", "wait 400ms");
  const download = () => site.begin("GET", "/api/cards", undefined, { deaf: true });
  for (let count = 0; count < LIMITS.transfers; count++) download();
  site.pass(LIMITS.idleMs + 2000);
  for (let count = 0; count < LIMITS.connections; count++) download();
  site.pass(1000);
  const trickler = new Client(site.world);
  site.pass(10);
  for (let count = 0; count < RAM.windowBytes; count++) trickler.send("x");
  site.steps("tap ann", "wait 400ms");
  return site;
}

test("stalled downloads, a deaf broker and a trickle of bytes leave the reserve, and the door opens", (t) => {
  const site = besiege({});
  const { lowestFreeBytes } = site.world.lan.heap;
  t.true(lowestFreeBytes >= bytesLeftBy(LINES) && lowestFreeBytes >= RESERVE_BYTES);
  t.is(site.recorded({ event: "access", granted: true }).length, 9);
  t.deepEqual(site.violations, []);
  site.pass(30_000);
  t.is(outcome(site.request("GET", "/api/status")), "200");
});

test("the same fails in the model with more buffers, longer segments or a larger XS", (t) => {
  for (const ram of [
    { receiveFrames: 32 },
    { segmentBytes: 1436 },
    { xsChunkBytes: RAM.xsChunkBytes + 12_288 },
  ])
    t.throws(() => besiege({ ram }), { message: /over the RAM budget/ }, JSON.stringify(ram));
});
