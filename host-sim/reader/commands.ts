import type { KeyType } from "../card/access.js";
import { int32At, sameBytes } from "../card/bytes.js";
import type { ValueAction } from "../card/card.js";
import { sectorOf } from "../card/layout.js";
import { TIMES } from "./behaviour.js";
import type { ReaderBehaviour } from "./behaviour.js";
import type { Device } from "./device.js";
import { KEY_AREA_AT, USER_AREA_AT } from "./eeprom.js";
import { CheckStatus, Status } from "./protocol.js";
import type { Command, Outcome, Work } from "./protocol.js";

const SECTORS = 16;
const BLOCKS = 64;
const MAX_EEPROM_WRITE = 19;
const LAST_EEPROM_WRITE_AT = 0x7e;

export const VALUE_MODES: Readonly<Record<number, ValueAction | undefined>> = {
  0xc0: "decrement",
  0xc1: "increment",
  0xc2: "restore",
};

interface Definition {
  readonly name: string;
  /** Whether the length and the arguments are as the manual demands. */
  accepts(data: Uint8Array, behaviour: ReaderBehaviour): boolean;
  run(device: Device, data: Uint8Array): Work | Outcome;
}

/** Accepts exactly `length` bytes, the first few of which are below the given limits. */
function shaped(length: number, ...limits: number[]): (data: Uint8Array) => boolean {
  return (data) => data.length === length && limits.every((limit, index) => data[index] < limit);
}

function keyType(mode: number): KeyType {
  return mode === 0 ? "A" : "B";
}

export const COMMANDS: Readonly<Record<number, Definition | undefined>> = {
  0x3f: { name: "Close", accepts: shaped(0), run: (device) => device.close() },
  0x41: { name: "Request", accepts: shaped(1, 2), run: (device, data) => device.request(data[0] === 1) },
  0x42: { name: "Anticoll", accepts: shaped(1, 1), run: ({ radio }) => radio.anticollision(true) },
  0x43: { name: "Select", accepts: shaped(4), run: ({ radio }, data) => radio.select(data) },
  0x44: {
    name: "Authentication",
    accepts: shaped(2, 2, SECTORS),
    run: (device, data) => authenticateFromSlot(device, data[0], data[1], data[1]),
  },
  0x45: { name: "Halt", accepts: shaped(0), run: ({ radio }) => radio.halt() },
  0x46: { name: "Read", accepts: shaped(1, BLOCKS), run: ({ radio }, data) => radio.read(data[0]) },
  0x47: {
    name: "Write",
    accepts: shaped(17, BLOCKS),
    run: ({ radio }, data) => radio.write(data[0], data.subarray(1)),
  },
  0x48: {
    name: "Increment",
    accepts: shaped(5, BLOCKS),
    run: ({ radio }, data) => radio.calculate("increment", data[0], int32At(data, 1)),
  },
  0x49: {
    name: "Decrement",
    accepts: shaped(5, BLOCKS),
    run: ({ radio }, data) => radio.calculate("decrement", data[0], int32At(data, 1)),
  },
  0x4a: {
    name: "Restore",
    accepts: shaped(1, BLOCKS),
    run: ({ radio }, data) => radio.calculate("restore", data[0], 0),
  },
  0x4b: { name: "Transfer", accepts: shaped(1, BLOCKS), run: ({ radio }, data) => radio.transfer(data[0]) },
  0x4c: { name: "LoadKey", accepts: shaped(8, 2, SECTORS), run: loadKey },
  0x4e: { name: "Reset", accepts: shaped(1), run: (device, data) => device.dropField(data[0]) },
  0x50: { name: "Set_LED_Bit", accepts: shaped(0), run: (device) => driveLed(device, "set") },
  0x51: { name: "Clr_LED_Bit", accepts: shaped(0), run: (device) => driveLed(device, "clear") },
  0x52: { name: "Config", accepts: shaped(0), run: (device) => device.configure() },
  0x53: {
    name: "Check_Write",
    accepts: (data) => data.length === 22 && data[4] < 2 && data[5] < BLOCKS,
    run: checkWrite,
  },
  0x60: {
    name: "Buzzer",
    accepts: (data, { model }) => data.length === 4 && (data[0] === 0 || model === "mf6201st"),
    run: buzz,
  },
  0x61: {
    name: "Read_E2",
    accepts: (data, { eepromReadLimit }) => data.length === 2 && belowKeys(data, eepromReadLimit),
    run: ({ eeprom }, data) => eeprom.bytes.slice(data[0], data[0] + data[1]),
  },
  0x62: { name: "Write_E2", accepts: acceptsEepromWrite, run: writeEeprom },
  0x70: { name: "Value", accepts: acceptsValue, run: calculateAndTransfer },
  0x71: {
    name: "Anticoll2",
    accepts: shaped(2, 2, 1),
    run: ({ radio }, data) => radio.anticollision(data[0] === 1),
  },
  0x72: {
    name: "Authentication2",
    accepts: shaped(3, 2, SECTORS, SECTORS),
    run: (device, data) => authenticateFromSlot(device, data[0], data[1], data[2]),
  },
  0x73: {
    name: "AuthKey",
    accepts: shaped(8, 2, SECTORS),
    run: ({ radio }, data) => radio.authenticate(keyType(data[0]), data[1], data.subarray(2)),
  },
};

export function* execute(device: Device, { code, data }: Command): Work {
  const definition = COMMANDS[code];
  if (!definition?.accepts(data, device.behaviour)) return Status.communicationError;
  const result = definition.run(device, data);
  return typeof result === "number" || result instanceof Uint8Array ? result : yield* result;
}

function authenticateFromSlot({ radio, eeprom }: Device, mode: number, sector: number, slot: number): Work {
  return radio.authenticate(keyType(mode), sector, eeprom.activeKey(keyType(mode), slot));
}

function* loadKey({ eeprom }: Device, data: Uint8Array): Work {
  yield TIMES.eepromWriteUs;
  eeprom.storeKey(keyType(data[0]), data[1], data.subarray(2));
  return Status.ok;
}

function driveLed({ signals }: Device, drive: "set" | "clear"): number {
  signals.driveLed(drive);
  return Status.ok;
}

function* checkWrite(device: Device, data: Uint8Array): Work {
  const block = data[5];
  // The card that was just written is still selected, so the first Request only drops it back.
  if (typeof (yield* device.request(true)) === "number") yield* device.request(true);
  if (typeof (yield* device.radio.select(data.subarray(0, 4))) === "number") return CheckStatus.failed;
  const authenticated = yield* authenticateFromSlot(device, data[4], sectorOf(block), sectorOf(block));
  if (authenticated !== Status.ok) return CheckStatus.failed;
  const contents = yield* device.radio.read(block);
  if (typeof contents === "number") return CheckStatus.failed;
  return sameBytes(contents, data.subarray(6)) ? Status.ok : CheckStatus.differs;
}

function* buzz({ signals, behaviour }: Device, data: Uint8Array): Work {
  const durationUs = signals.buzz(data[0], data[1], data[2], data[3]);
  if (behaviour.buzzerBlocks) yield durationUs;
  return Status.ok;
}

function belowKeys([address, length]: Uint8Array, longest: number): boolean {
  return length > 0 && length <= longest && address + length <= KEY_AREA_AT;
}

function acceptsEepromWrite(data: Uint8Array): boolean {
  const startsInUserArea = data[0] >= USER_AREA_AT && data[0] <= LAST_EEPROM_WRITE_AT;
  return data.length === data[1] + 2 && startsInUserArea && belowKeys(data, MAX_EEPROM_WRITE);
}

function* writeEeprom({ eeprom }: Device, data: Uint8Array): Work {
  yield TIMES.eepromWriteUs;
  eeprom.bytes.set(data.subarray(2), data[0]);
  return Status.ok;
}

/** Restore has no operand, and hosts differ on whether to send four bytes in its place. */
function acceptsValue(data: Uint8Array): boolean {
  const action = VALUE_MODES[data[0]];
  const lengthFits = data.length === 7 || (data.length === 3 && action === "restore");
  return action !== undefined && lengthFits && data[1] < BLOCKS && data[data.length - 1] < BLOCKS;
}

function* calculateAndTransfer({ radio }: Device, data: Uint8Array): Work {
  const operand = data.length === 7 ? int32At(data, 2) : 0;
  const status = yield* radio.calculate(VALUE_MODES[data[0]] as ValueAction, data[1], operand);
  return status === Status.ok ? yield* radio.transfer(data[data.length - 1]) : status;
}
