/** Flipper Zero's `.nfc` file: `Name: value` lines, with `??` for unknown bytes. */

import { toHex, viewOf } from "../../../src/bytes.js";
import { InputError } from "../../errors.js";
import { hexNumber, quoteAscii } from "../../wording.js";
import {
  blocksOf,
  blockSpan,
  CARD_SIZES,
  type Dump,
  emptyDump,
  forget,
  isZeroSector,
  partOf,
  sectorsOf,
  sectorSpan,
  setBlock,
  SIZE_NAMES,
  trailerSpans,
} from "../dump.js";
import { formatBytes, parseBlock, parseField } from "../hex.js";
import { identityOf, UID_LENGTHS } from "../identity.js";
import type { Line, TextFile } from "../text.js";
import { COPY_AGAIN, ONLY_CLASSIC } from "../wording.js";
import type { Parsed } from "./format.js";

const FILE_TYPE = "Flipper NFC device";
const DEVICE_TYPE = "Mifare Classic";
const NEWEST_VERSION = 4;
const LAST_VERSION_WITH_ATQA_LOW_FIRST = 2;
const DATA_FORMAT_WITH_UNKNOWNS = 2;

/** A file's values by name, in any case. */
class Fields {
  readonly #values = new Map<string, Line>();
  readonly #end: string;

  constructor(lines: Line[]) {
    this.#end = lines[lines.length - 1].place;
    for (const { place, text } of lines) {
      const colon = text.indexOf(":");
      if (colon < 0) throw new InputError(`${place}: expected "Name: value"; correct it, or ${COPY_AGAIN}`);
      const name = text.slice(0, colon).trim();
      if (this.find(name)) {
        throw new InputError(`${place}: ${quoteAscii(name)} comes a second time; keep one dump in each file`);
      }
      this.#values.set(plain(name), { place, text: text.slice(colon + 1).trim() });
      // Check the file type first, so that another kind of Flipper file is reported as such and not as bad
      // lines.
      if (plain(name) === "filetype") this.#expect("Filetype", FILE_TYPE);
      if (plain(name) === "device type") this.#expect("Device type", DEVICE_TYPE);
    }
  }

  get blockNames(): string[] {
    return [...this.#values.keys()].filter((name) => name.startsWith("block"));
  }

  find(name: string): Line | undefined {
    return this.#values.get(plain(name));
  }

  get(name: string): Line {
    const line = this.find(name);
    if (line) return line;
    throw new InputError(`${this.#end}: the file ends without a "${name}" line; ${COPY_AGAIN}`);
  }

  #expect(name: string, value: string): void {
    const { place, text } = this.get(name);
    if (plain(text) === plain(value)) return;
    throw new InputError(`${place}: ${name} is ${quoteAscii(text)}, not "${value}"; ${ONLY_CLASSIC}`);
  }

  bytes(name: string, lengths: readonly number[]): Uint8Array {
    const { place, text } = this.get(name);
    return parseField(text, lengths, `${place} (${name})`);
  }

  number(name: string): number {
    const { place, text } = this.get(name);
    if (/^\d{1,9}$/.test(text)) return Number(text);
    throw new InputError(`${place}: ${name} is ${quoteAscii(text)}, not a whole number; correct it`);
  }
}

export function isFlipper({ lines }: TextFile): boolean {
  return lines.some((line) => /^Filetype\s*:/i.test(line.text));
}

export function parseFlipper({ lines }: TextFile): Parsed {
  const fields = new Fields(lines);
  const version = fields.number("Version");
  const dump: Dump = {
    ...readBlocks(fields),
    uid: fields.bytes("UID", UID_LENGTHS),
    atqa: viewOf(fields.bytes("ATQA", [2])).getUint16(0, version <= LAST_VERSION_WITH_ATQA_LOW_FIRST),
    sak: fields.bytes("SAK", [1])[0],
  };
  const warnings: string[] = [];
  if (version > NEWEST_VERSION) warnings.push(`version ${version} is new; it is read as ${NEWEST_VERSION}`);
  const dataFormat = fields.find("Data format version") ? fields.number("Data format version") : 0;
  if (dataFormat < DATA_FORMAT_WITH_UNKNOWNS) {
    forgetUnread(dump, fields);
    warnings.push("early Flipper firmware saved unread bytes as zeros, so some zeros here may not be real");
  }
  return { dump, warnings };
}

export function formatFlipper(dump: Dump): string {
  const { uid = new Uint8Array(4), atqa, sak } = identityOf(dump);
  const spaced = (hex: string): string => hex.replace(/..(?!$)/g, "$& ");
  const lines = [
    `Filetype: ${FILE_TYPE}`,
    `Version: ${NEWEST_VERSION}`,
    `Device type: ${DEVICE_TYPE}`,
    `UID: ${spaced(toHex(uid))}`,
    `ATQA: ${spaced(hexNumber(atqa, 4))}`,
    `SAK: ${hexNumber(sak, 2)}`,
    `Mifare Classic type: ${dump.size.toUpperCase()}`,
    `Data format version: ${DATA_FORMAT_WITH_UNKNOWNS}`,
    ...blocksOf(dump.size).map((n) => `Block ${n}: ${formatBytes(partOf(dump, blockSpan(n)), "??", " ")}`),
  ];
  return `${lines.join("\n")}\n`;
}

function readBlocks(fields: Fields): Dump {
  const type = fields.get("Mifare Classic type");
  const size = CARD_SIZES.find((it) => it === plain(type.text));
  if (!size) throw new InputError(`${type.place}: the card is a ${quoteAscii(type.text)}; ${ONLY_CLASSIC}`);
  const dump = emptyDump(size);
  const names = blocksOf(size).map((block) => `Block ${block}`);
  names.forEach((name, block) => {
    const { place, text } = fields.get(name);
    setBlock(dump, block, parseBlock(text, place));
  });
  const expected = new Set(names.map(plain));
  const extra = fields.blockNames.find((name) => !expected.has(name));
  if (extra === undefined) return dump;
  throw new InputError(
    `${fields.get(extra).place}: a ${SIZE_NAMES[size]} card has no ${quoteAscii(extra)}; correct the type on ${type.place}`,
  );
}

/** Older files have no `??`: an unread sector is all zeros, and two optional bit maps say which keys were found. */
function forgetUnread(dump: Dump, fields: Fields): void {
  const unread = sectorsOf(dump.size).filter((sector) => isZeroSector(dump, sector));
  for (const sector of unread) forget(dump, sectorSpan(sector));
  for (const [name, key] of [
    ["Key A map", "keyA"],
    ["Key B map", "keyB"],
  ] as const) {
    if (!fields.find(name)) continue;
    const found = viewOf(fields.bytes(name, [8])).getBigUint64(0);
    for (const sector of sectorsOf(dump.size)) {
      if (((found >> BigInt(sector)) & 1n) === 0n) forget(dump, trailerSpans(sector)[key]);
    }
  }
}

function plain(text: string): string {
  return text.replace(/\s+/g, " ").toLowerCase();
}
