/** The reader's 25 commands as they are typed. */

import { type Permissions, checkWrite } from "../../desk/reader/guards.js";
import { hexNumber } from "../../desk/wording.js";
import { toHex } from "../../src/bytes.js";
import { GREATEST_VALUE } from "../../src/mifare/index.js";
import * as commands from "../../src/reader/commands.js";
import type { Command } from "../../src/reader/commands.js";
import type { ReaderModel } from "../../src/reader/models.js";
import { integerBetween } from "../arguments.js";
import { hexBytes, oneOf, parseBlock, parseData, parseKey, parseKeyType, parseSector } from "./arguments.js";

export interface Context extends Permissions {
  model: ReaderModel;
  /** What the latest Anticoll gave. */
  lastUid?: Uint8Array;
}

export interface Parameter<T = unknown> {
  name: string;
  parse: (text: string) => T;
  optional?: boolean;
}

export type Answer = Record<string, string | boolean>;

export interface Verb {
  help: string;
  parameters: Parameter[];
  build(values: unknown[], context: Context): Command<unknown>;
  answer(result: unknown): Answer;
}

function verb<Values extends unknown[], Result>(
  help: string,
  parameters: { [Index in keyof Values]: Parameter<Values[Index]> },
  build: (values: NoInfer<Values>, context: Context) => Command<Result>,
  answer: (result: Result) => Answer = () => ({}),
): Verb {
  return { help, parameters, build, answer };
}

const named = <T>(name: string, parse: (text: string) => T): Parameter<T> => ({ name, parse });
const optional = <T>(parameter: Parameter<T>): Parameter<T | undefined> => ({ ...parameter, optional: true });
const number = (name: string, max: number): Parameter<number> => named(name, integerBetween(0, max));

const BLOCK = named("BLOCK", parseBlock);
const SECTOR = named("SECTOR", parseSector);
const KEY_TYPE = named("a|b", parseKeyType);
const KEY = named("KEY", parseKey);
const DATA = named("DATA", parseData);
const UID = named("UID", hexBytes(4));
const AMOUNT = number("AMOUNT", GREATEST_VALUE);
const ADDRESS = number("ADDRESS", 255);
const MAX_BEEP_MS = 3825;

const asUid = (uid: Uint8Array): Answer => ({ uid: toHex(uid) });
const asData = (data: Uint8Array): Answer => ({ data: toHex(data) });

export const VERBS: Readonly<Record<string, Verb>> = {
  config: verb("reset and configure the reader; needed after power-on", [], commands.config),
  close: verb("rest until config", [], commands.standby),
  reset: verb("turn the field off; with 0, until the next request", [number("MS", 255)], ([ms]) =>
    commands.reset(ms),
  ),
  request: verb(
    "wake cards; idle leaves halted ones asleep",
    [optional(named("all|idle", oneOf("all", "idle")))],
    ([mode]) => commands.request(mode ?? "all"),
    (atqa) => ({ atqa: hexNumber(atqa, 4) }),
  ),
  anticoll: verb("get the UID of one of the cards", [], commands.anticoll, asUid),
  anticoll2: verb(
    "get the UID; with one, fail if several answer",
    [optional(named("one|several", oneOf("one", "several")))],
    ([cards]) => commands.anticoll2(cards === "several"),
    asUid,
  ),
  select: verb(
    "select a card; by default that of the last anticoll",
    [optional(UID)],
    ([given], { lastUid }) => {
      const uid = given ?? lastUid;
      if (!uid) throw new RangeError("it needs a UID, or an anticoll before it");
      return commands.select(uid);
    },
    (sak) => ({ sak: hexNumber(sak, 2) }),
  ),
  halt: verb("halt the selected card", [], commands.halt),
  "auth-key": verb("authenticate with this key", [KEY_TYPE, SECTOR, KEY], (values) =>
    commands.authKey(...values),
  ),
  authentication: verb("authenticate with the sector's stored key", [KEY_TYPE, SECTOR], (values) =>
    commands.authentication(...values),
  ),
  authentication2: verb(
    "authenticate with the key stored in SLOT",
    [KEY_TYPE, SECTOR, named("SLOT", parseSector)],
    (values) => commands.authentication2(...values),
  ),
  "load-key": verb(
    "store a key in the reader; config brings it into use",
    [KEY_TYPE, SECTOR, KEY],
    (values) => commands.loadKey(...values),
  ),
  read: verb("read a block", [BLOCK], ([block]) => commands.read(block), asData),
  write: verb("write a block, without verifying", [BLOCK, DATA], ([block, data], context) => {
    checkWrite(block, data, context);
    return commands.write(block, data, context);
  }),
  "check-write": verb(
    "compare a block with DATA, using the stored key",
    [UID, KEY_TYPE, BLOCK, DATA],
    (values) => commands.checkWrite(...values),
    (matches) => ({ matches }),
  ),
  increment: verb("add, into the card's buffer", [BLOCK, AMOUNT], (values) => commands.increment(...values)),
  decrement: verb("subtract, into the card's buffer", [BLOCK, AMOUNT], (values) =>
    commands.decrement(...values),
  ),
  restore: verb("copy a value into the card's buffer", [BLOCK], ([block]) => commands.restore(block)),
  transfer: verb("store the card's buffer", [BLOCK], ([block]) => commands.transfer(block)),
  value: verb(
    "increment, decrement or restore (amount 0), then transfer",
    [
      named("MODE", oneOf("increment", "decrement", "restore")),
      BLOCK,
      optional(AMOUNT),
      optional(named("TARGET", parseBlock)),
    ],
    ([mode, block, amount, target]) => {
      if (amount === undefined && mode !== "restore") throw new RangeError("AMOUNT is missing");
      return commands.value(mode, block, amount ?? 0, target ?? block);
    },
  ),
  "set-led-bit": verb("LED off or red, or CTL high", [], commands.setLedBit),
  "clr-led-bit": verb("LED green, or CTL low", [], commands.clearLedBit),
  buzzer: verb(
    "beep; only the mf6201st has tones",
    [
      number("ON_MS", MAX_BEEP_MS),
      optional(number("OFF_MS", MAX_BEEP_MS)),
      optional(number("COUNT", 255)),
      optional(number("TONE", 255)),
    ],
    ([onMs, offMs, count, tone], { model }) => commands.buzzer(model, { onMs, offMs, count, tone }),
  ),
  "read-e2": verb(
    "read up to 16 bytes of the reader's EEPROM",
    [ADDRESS, number("LENGTH", 255)],
    (values) => commands.readE2(...values),
    asData,
  ),
  "write-e2": verb(
    "write up to 19 bytes of the reader's EEPROM",
    [ADDRESS, named("DATA", hexBytes(1, 19))],
    (values) => commands.writeE2(...values),
  ),
};

export function usageOf(name: string): string {
  return [name, ...VERBS[name].parameters.map((it) => (it.optional ? `[${it.name}]` : it.name))].join(" ");
}
