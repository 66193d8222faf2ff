/** Probes that write. They save and restore a sector's first two blocks, and never touch a trailer. */

import { sameBytes, toHex } from "../../../src/bytes.js";
import { messageOf } from "../../../src/check.js";
import {
  BLOCK_BYTES,
  GREATEST_VALUE,
  type ValueBlock,
  decodeTrailer,
  decodeValueBlock,
  encodeValueBlock,
  firstBlockOf,
  trailerOf,
} from "../../../src/mifare/index.js";
import * as commands from "../../../src/reader/commands.js";
import type { Job } from "../../../src/reader/job.js";
import { type BlockWrite, storeBlock } from "../store.js";
import type { CardProbe, Subject } from "./card-probes.js";
import { asAssumed, differs, handled, judged, statusIn } from "./probe.js";

const SAMPLE = 1234;

interface Outcome {
  status: number;
  target: ValueBlock | undefined;
}

/** Fills the source and the target, sends a Value command from one to the other, and reads the target. */
function* tryValue(
  { card, sector, key }: Subject,
  command: (source: number, target: number) => commands.Command<void>,
  { sourceValue = SAMPLE, blankTarget = false } = {},
): Job<Outcome> {
  const [source, target] = [firstBlockOf(sector), firstBlockOf(sector) + 1];
  const before = blankTarget ? new Uint8Array(BLOCK_BYTES) : encodeValueBlock({ value: 0, address: target });
  yield* storeBlock(
    card,
    { block: source, data: encodeValueBlock({ value: sourceValue, address: source }) },
    key,
  );
  yield* storeBlock(card, { block: target, data: before }, key);
  const status = statusIn(yield* card.tryOnce(sector, key, command(source, target)));
  return { status, target: decodeValueBlock(yield* card.mustRead(target, key)) };
}

const copy = (source: number, target: number): commands.Command<void> =>
  commands.value("restore", source, 0, target);

export const WRITE_PROBES: readonly CardProbe[] = [
  {
    id: "restore-7-bytes",
    assumed: "Value in restore mode takes 7 bytes, with zeros for the amount",
    *observe(subject) {
      const { status, target } = yield* tryValue(subject, copy);
      return target?.value === SAMPLE
        ? asAssumed("the value was copied")
        : differs(`not copied; status ${status}`);
    },
  },
  {
    id: "restore-3-bytes",
    assumed: "Value in restore mode also takes 3 bytes, without the amount",
    *observe(subject) {
      const { status, target } = yield* tryValue(subject, (from, to) => {
        const command = copy(from, to);
        return { ...command, data: [command.data[0], from, to] };
      });
      return target?.value === SAMPLE
        ? asAssumed("the value was copied")
        : handled(`not copied; status ${status}`);
    },
  },
  {
    id: "address-byte",
    assumed: "a transfer carries the source's address byte to the target",
    *observe(subject) {
      const { status, target } = yield* tryValue(subject, (from, to) =>
        commands.value("decrement", from, 1, to),
      );
      if (target?.value !== SAMPLE - 1) return differs(`the decrement failed; status ${status}`);
      const carried = target.address === firstBlockOf(subject.sector);
      return carried ? asAssumed("it was carried") : handled("it was not carried");
    },
  },
  {
    id: "transfer-target",
    assumed: "a transfer is refused unless its target is a value block already",
    *observe(subject) {
      const { status, target } = yield* tryValue(subject, copy, { blankTarget: true });
      return target ? handled("it was accepted") : asAssumed(`refused with status ${status}`);
    },
  },
  {
    id: "overflow",
    assumed: "an increment past the greatest value is refused",
    *observe(subject) {
      const increment = (from: number, to: number): commands.Command<void> =>
        commands.value("increment", from, 1, to);
      const { status, target } = yield* tryValue(subject, increment, { sourceValue: GREATEST_VALUE });
      if (status === 0) return handled(`it was accepted, and gave ${target?.value ?? "no value"}`);
      return judged(target?.value === 0, `refused with status ${status}`);
    },
  },
];

/** Returns what the borrowed blocks hold, or undefined if this key might not be able to put that back. */
export function* borrowBlocks({ card, sector, key }: Subject): Job<BlockWrite[] | undefined> {
  const trailer = yield* card.read(trailerOf(sector), key);
  const conditions = trailer && decodeTrailer(trailer)?.conditions;
  if (conditions?.[0] !== 0 || conditions[1] !== 0) return undefined;
  const saved: BlockWrite[] = [];
  for (const block of [firstBlockOf(sector), firstBlockOf(sector) + 1]) {
    const data = yield* card.mustRead(block, key);
    if (!sameBytes(data, yield* card.mustRead(block, key))) return undefined;
    saved.push({ block, data });
  }
  return saved;
}

export function* putBack({ card, key }: Subject, saved: BlockWrite[]): Job {
  try {
    for (const write of saved) yield* storeBlock(card, write, key);
  } catch (error) {
    const remedy = saved
      .map(({ block, data }) => `"wicket card write ${block} ${toHex(data)}"`)
      .join(" and ");
    const [cause] = messageOf(error).split(";");
    throw new Error(`${cause}, so the borrowed blocks were not put back; run ${remedy}`, { cause: error });
  }
}
