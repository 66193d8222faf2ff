/** Runs every probe that the reader, the card and the user's options allow. */

import { toHex } from "../../../src/bytes.js";
import { SECTOR_COUNTS, sizeFromSak } from "../../../src/mifare/index.js";
import * as commands from "../../../src/reader/commands.js";
import { ReaderError, StatusError } from "../../../src/reader/errors.js";
import { type Job, attempt, send } from "../../../src/reader/job.js";
import { LIMITS } from "../../../src/reader/limits.js";
import type { ReaderModel } from "../../../src/reader/models.js";
import { hexNumber } from "../../wording.js";
import { DEFAULT_WAIT_MS, type Sighting, hasLongUid, watchField } from "../find.js";
import { type Key, holdCard } from "../held-card.js";
import { Interruption, withRetries } from "../line.js";
import { CARD_PROBES, type CardProbe, type Subject } from "./card-probes.js";
import { LINK_PROBES } from "./link-probes.js";
import {
  type Finding,
  type Observation,
  asAssumed,
  confirmed,
  finding,
  handled,
  judged,
  notTried,
  statusOf,
} from "./probe.js";
import { type Host, RawLine, type Steps } from "./raw-line.js";
import { type Report, timingOf } from "./report.js";
import { WRITE_PROBES, borrowBlocks, putBack } from "./write-probes.js";

export interface ExamineOptions {
  model: ReaderModel;
  sector: number;
  key: Key;
  write?: boolean;
  waitMs?: number;
  onProgress?: (share: number) => void;
}

const PROBE_COUNT = LINK_PROBES.length + CARD_PROBES.length + WRITE_PROBES.length;

export function examineReader(host: Host, options: ExamineOptions): Promise<Report> {
  const line = new RawLine(host);
  return line.run(new Examination(line, options).run());
}

class Examination {
  readonly #line: RawLine;
  readonly #options: ExamineOptions;
  readonly #findings: Finding[] = [];

  constructor(line: RawLine, options: ExamineOptions) {
    this.#line = line;
    this.#options = options;
  }

  *run(): Steps<Report> {
    const line = this.#line;
    const { model, waitMs = DEFAULT_WAIT_MS } = this.#options;
    // Run this probe first: it tests a reader that has not yet had a Config.
    const seenUnconfigured = yield* line.perform(withRetries(seesCard));
    const seenAtOnce = (yield* line.perform(watchField(line, 0))) !== "no-card";
    const sighting = yield* line.perform(watchField(line, waitMs));
    const product = yield* line.perform(attempt(send(commands.readE2(0, commands.EEPROM_READ_BYTES))));
    for (const probe of LINK_PROBES)
      this.#note(finding(probe, yield* confirmed(line, () => probe.observe(line, model))));
    yield* this.#examineCard(sighting);
    return {
      model,
      productInformation: product instanceof ReaderError ? undefined : toHex(product),
      exchanges: line.exchanges,
      faults: line.faults,
      corruptions: line.corruptions,
      times: [
        timingOf("STX to ACK", line.ackMs),
        timingOf("ACK to result", line.resultMs),
        ...[...line.commandMs].map(([name, samples]) => timingOf(name, samples)),
      ],
      findings: [
        beforeConfig(seenUnconfigured, seenAtOnce),
        ...aboutHandshakes(line),
        ...aboutCardType(sighting),
        ...this.#findings,
        ...beyondReach(line),
      ],
    };
  }

  *#examineCard(sighting: Sighting | "no-card" | "collision"): Steps {
    const line = this.#line;
    const { sector, key } = this.#options;
    const obstacle = whyUnusable(sighting, sector);
    if (obstacle) return this.#skip([...CARD_PROBES, ...WRITE_PROBES], obstacle);
    const afresh = function* (probe: CardProbe): Job<Observation> {
      return yield* probe.observe({ card: yield* holdCard(line), sector, key });
    };
    const fresh = yield* line.perform(holdCard(line));
    const opens = yield* line.perform(fresh.opens(sector, key));
    const wrongKey = `the key does not open sector ${sector}; give --key, --key-type or --sector`;
    for (const probe of CARD_PROBES) {
      if (probe.needsKey && !opens) this.#skip([probe], wrongKey);
      else this.#note(finding(probe, yield* confirmed(line, () => line.perform(afresh(probe)))));
    }
    if (!this.#options.write)
      return this.#skip(WRITE_PROBES, "it writes to the card; allow that with --write");
    if (!opens) return this.#skip(WRITE_PROBES, wrongKey);
    // A garbled write can pass the checksum and land on a block that was not saved.
    if (line.corruptions > 0)
      return this.#skip(WRITE_PROBES, "the line changes bytes, so writing is not harmless");
    yield* this.#examineWrites({ card: yield* line.perform(holdCard(line)), sector, key });
  }

  *#examineWrites(subject: Subject): Steps {
    const line = this.#line;
    const saved = yield* line.perform(borrowBlocks(subject));
    if (!saved)
      return this.#skip(WRITE_PROBES, "the sector's data is not freely writable; choose another --sector");
    try {
      for (const probe of WRITE_PROBES)
        this.#note(finding(probe, yield* confirmed(line, () => line.perform(probe.observe(subject)))));
    } catch (error) {
      if (!(error instanceof Interruption)) throw error;
      throw new Interruption(error.what, "the borrowed blocks are as they were, so try again");
    } finally {
      yield* line.perform(putBack(subject, saved));
    }
  }

  #skip(probes: readonly CardProbe[], reason: string): void {
    for (const probe of probes) this.#note(finding(probe, notTried(reason)));
  }

  #note(found: Finding): void {
    this.#findings.push(found);
    this.#options.onProgress?.(this.#findings.length / PROBE_COUNT);
  }
}

function* seesCard(): Job<boolean> {
  const request = commands.request("all");
  return (yield* statusOf(request)) === 0 || (yield* statusOf(request)) === 0;
}

function whyUnusable(sighting: Sighting | "no-card" | "collision", sector: number): string | undefined {
  if (sighting === "no-card") return "it needs a card on the reader";
  if (sighting === "collision") return "there are several cards on the reader";
  if (hasLongUid(sighting)) return "it needs a card with a 4-byte UID";
  const size = sizeFromSak(sighting.sak);
  if (!size) return "it needs a MIFARE Classic card";
  return sector < SECTOR_COUNTS[size]
    ? undefined
    : `the card has no sector ${sector}; choose another --sector`;
}

function beforeConfig(seenUnconfigured: boolean, cardWasThere: boolean): Finding {
  const point = { id: "before-config", assumed: "a reader sees no card until Config" };
  if (seenUnconfigured)
    return finding(point, handled("it saw the card, which counts only if it had no Config since power-on"));
  return finding(
    point,
    cardWasThere ? asAssumed("it saw no card") : notTried("it needs a card from the start"),
  );
}

function aboutHandshakes({ ackMs, resultMs, naks }: RawLine): Finding[] {
  // The median, as this computer adds delays of its own to some samples.
  const within = (samples: number[], limitMs: number): Observation => {
    const { medianMs, mostMs } = timingOf("", samples);
    return judged(medianMs <= limitMs + 2 * LIMITS.byteMs, `${medianMs} ms as a rule, ${mostMs} ms at most`);
  };
  return [
    finding({ id: "ack-time", assumed: "the ACK follows our STX within 20 ms" }, within(ackMs, LIMITS.ackMs)),
    finding(
      { id: "result-time", assumed: "the result follows our ACK within 45 ms" },
      within(resultMs, LIMITS.blockStartMs),
    ),
    finding(
      { id: "nak-to-stx", assumed: "after a NAK to our STX, sending STX again works" },
      naks > 0 ? asAssumed(`it did; NAKs seen: ${naks}`) : notTried("no NAK came, and none can be provoked"),
    ),
  ];
}

function aboutCardType(sighting: Sighting | string): Finding[] {
  const size = { id: "size-byte", assumed: "Select gives the SAK: 08 or 88 for 1K, 09 for Mini, 18 for 4K" };
  const long = { id: "long-uid", assumed: "for a 7-byte UID, Anticoll gives 88 and three bytes" };
  const noShortUid = finding(size, notTried("it needs one card with a 4-byte UID"));
  const noLongUid = finding(long, notTried("it needs one card with a 7-byte UID"));
  if (typeof sighting === "string") return [noShortUid, noLongUid];
  const { session, sak, atqa } = sighting;
  const type = `SAK ${hexNumber(sak, 2)}, ATQA ${hexNumber(atqa, 4)}`;
  if (!hasLongUid(sighting)) return [finding(size, judged(sizeFromSak(sak) !== undefined, type)), noLongUid];
  const first = hexNumber(session.uid >>> 24, 2);
  return [noShortUid, finding(long, judged(first === "88", `first byte ${first}, ${type}`))];
}

function beyondReach({ statuses, noisy }: RawLine): Finding[] {
  const unlisted = [...statuses].filter(
    (it) => it !== 0 && new StatusError("", it, false).code === "unknown-status",
  );
  return [
    finding(
      { id: "quit-status", assumed: "MI_QUIT is status 30" },
      unlisted.length > 0 && !noisy
        ? handled(`statuses that no manual lists: ${unlisted.join(", ")}`)
        : notTried("no way to provoke it is known"),
    ),
    finding(
      { id: "load-key", assumed: "LoadKey takes effect after Config" },
      notTried("it would overwrite a stored key, which cannot be read to put it back"),
    ),
    finding(
      {
        id: "torn-write",
        assumed: "a card pulled away in mid-write holds the old block, the new one or neither",
      },
      notTried("it can damage a card"),
    ),
  ];
}
