// The vectors are what libfreefare 0.4.0 gives. The driver's tables and the simulated card's must both agree.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { loadCard } from "#cli/sim/scenario-files";
import { toHex } from "#src/bytes";
import * as mifare from "#src/mifare/index";
import { sectorRights } from "#sim/card/access";
import { bytes } from "../support/peer.js";
import { Site } from "../support/site.js";

const sample = (...path) => join(process.env.WICKET_SAMPLES, ...path);
const rowsOf = (path) =>
  readFileSync(path, "utf8")
    .trim()
    .split("\n")
    .map((line) => line.split("\t"));
const vectors = (kind) =>
  rowsOf(sample("vectors", "libfreefare-vectors.tsv")).filter(([first]) => first === kind);

const keys = (...rights) => rights.map((right) => right || "-").join("/");
const dataText = ({ read, write, increment, decrement }) => keys(read, write, increment, decrement);
const trailerText = (it) => keys("", it.writeKeyA, it.readBits, it.writeBits, it.readKeyB, it.writeKeyB);

test("all 4,096 access conditions agree", (t) => {
  t.is(vectors("access").length, 4096);
  for (const [, bits, digits, data, trailer] of vectors("access")) {
    const conditions = digits.split(",").map((text) => parseInt(text, 2));
    t.is(toHex(mifare.encodeAccessBits(conditions)), bits);
    t.is(mifare.decodeAccessBits(bytes(bits)).join(), conditions.join());
    t.is(conditions.slice(0, 3).map(mifare.dataRights).map(dataText).join(), data);
    t.is(trailerText(mifare.trailerRights(conditions[3])), trailer);
    const simulated = sectorRights(bytes(bits));
    t.is(`${simulated.data.map(dataText)} ${trailerText(simulated.trailer)}`, `${data} ${trailer}`);
  }
});

test("all nine value blocks agree", (t) => {
  t.is(vectors("value").length, 9);
  for (const [, value, address, block] of vectors("value")) {
    const fields = { value: Number(value), address: Number(address) };
    t.is(toHex(mifare.encodeValueBlock(fields)), block);
    t.deepEqual(mifare.decodeValueBlock(bytes(block)), fields);
  }
});

test("every sample card gives its UID to the simulated door", (t) => {
  const cards = rowsOf(sample("cards", "SOURCES.tsv"))
    .slice(1)
    .filter((row) => row[6] !== "-");
  t.is(cards.length, 14);
  for (const [file, , , , , , uid] of cards) {
    const site = new Site({}, { card: (path) => loadCard(sample("cards", path)) });
    const expected = uid.length === 8 ? { uid, reason: "unknown-card" } : { reason: "unsupported-card" };
    t.like(site.play(`card c file ${file}; tap c`).of("access"), [expected], file);
  }
});
