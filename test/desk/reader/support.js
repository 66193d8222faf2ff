import { emptyDump } from "#desk/dumps/index";
import { holdCard } from "#desk/reader/held-card";
import { Card } from "#sim/card/card";
import { Desk } from "#sim/desk";
import { Random } from "#sim/random";
import { fromHex, toHex } from "#src/bytes";
import { encodeTrailer } from "#src/mifare/index";

export const CODES = { read: 0x46, write: 0x47, value: 0x70, authKey: 0x73 };
export const FACTORY_KEY = "FFFFFFFFFFFF";
export const DATA = "00112233445566778899AABBCCDDEEFF";

/** The two ways in which a reader may report a wrong key and a card's refusal. */
export const DIALECTS = [{}, { wrongKeyStatus: 1, cardNakGives6: true }];

export const key = (hex = FACTORY_KEY, type = "A") => ({ type, bytes: fromHex(hex) });
export const seeds = (count) => Array.from({ length: count }, (_, seed) => seed + 1);
export const newCard = (size, uid = "1BEC07EC") => Card.factory(fromHex(uid), size);
export const hexOf = (card, block) => toHex(card.block(block));
export const writesTo = (card) => card.writeCounts.reduce((sum, count) => sum + count);

export function trailer(keyA, conditions, keyB) {
  return encodeTrailer({ keyA: fromHex(keyA), conditions, userByte: 0x69, keyB: fromHex(keyB) });
}

/** A card with random data, and the given trailers by sector. */
export function filledCard(trailers = {}, size = "1k") {
  const [card, random] = [newCard(size), new Random(7)];
  for (let block = 1; block < Math.min(64, card.writeCounts.length); block++) {
    if (block % 4 !== 3) card.block(block).set(random.bytes(16));
    else if (trailers[block >> 2]) card.block(block).set(trailers[block >> 2]);
  }
  return card;
}

export function dumpOf(card, size = "1k") {
  const dump = emptyDump(size);
  dump.bytes.set(card.memory);
  dump.known.fill(1);
  return dump;
}

/** The simulated reader in virtual time, with these cards on it. */
export function readerRig(cards, { seed = 1, noise = 0, ...behaviour } = {}) {
  const desk = new Desk(new Random(seed), behaviour);
  const exchanges = [];
  desk.reader.onEvent = (event) => event.kind === "exchange" && exchanges.push(event);
  desk.toReader.noise = desk.toHost.noise = noise;
  for (const card of [cards].flat()) desk.reader.put(card);
  const line = {
    get noisy() {
      return desk.driver.noisy;
    },
    nowMs: () => desk.timeline.nowUs / 1000,
  };
  return {
    desk,
    line,
    exchanges,
    count: (code) => exchanges.filter((it) => it.code === code).length,
    onCard: (work) => desk.run(work(desk.run(holdCard(line)))),
    /** Acts when the reader gets the nth such command. What `act` gives is the fault of that reply. */
    at(code, nth, act) {
      let seen = 0;
      desk.reader.intercept = (command) =>
        command.code === code && ++seen === nth ? act(command) : undefined;
    },
  };
}

export function fails(t, work, message, name) {
  const error = t.throws(work, { message, ...(name && { name }) });
  t.regex(error.message, /^[^\n]+; [^\n]+$/, "one line: a cause and a remedy");
}
