/** Which GPIO does what, from the manifest's `config`. */

import type { InputName, OutputName } from "../../board/board.js";
import { configChoice, configFlag, configInteger, isAbsent, refuseUnknownConfig } from "../common/config.js";

export interface Wire {
  pin: number;
  activeLow: boolean;
}

interface Wiring {
  uart: { transmit: number; receive: number };
  wires: Partial<Record<InputName | OutputName, Wire>>;
  rtc?: { data: number; clock: number };
}

const OPTIONAL_WIRES = Object.freeze([
  "alarm",
  "buzzer",
  "led",
  "readerReset",
  "exitButton",
  "doorContact",
  "setupButton",
  "fire",
] as const);

/**
 * The level that a wire gives its pin during a reset. An output's resistor holds it off. Any other wire may
 * be at either level: a switch may be closed, a line busy, or a level shifter's far side without power.
 */
function levelAtReset(role: string): "low" | "high" | "either" {
  if (!["relay", "alarm", "buzzer", "led"].includes(role)) return "either";
  return configFlag(`${role}ActiveLow`) ? "high" : "low";
}

function whyUnfit(role: string, pin: number): string | undefined {
  if ([20, 24, 28, 29, 30, 31].includes(pin)) return "does not exist";
  if (pin >= 6 && pin <= 11) return "belongs to the flash chip";
  if (pin === 1 || pin === 3) return "belongs to the console";
  if (pin >= 34 && role !== "readerReceive") return "is an input with no pull-up";
  if (role === "relay" && [0, 2, 5, 12, 14, 15].includes(pin))
    return "is pulled or driven during boot, which could open the lock";
  if (role === "alarm" && [0, 5, 14, 15].includes(pin))
    return "is pulled or driven during boot, which could sound the alarm";
  const level = levelAtReset(role);
  if (pin === 0 && level !== "high") return "could be low at reset, which starts the bootloader";
  if (pin === 2 && level !== "low") return "could be high at reset, which prevents flashing over USB";
  if (pin === 12 && level !== "low")
    return "could be high at reset, which gives the flash 1.8 V and stops the boot";
  return undefined;
}

function configNames(): string[] {
  const names = ["timeServer", "readerTransmitPin", "readerReceivePin", "rtc", "rtcDataPin", "rtcClockPin"];
  for (const role of ["relay", ...OPTIONAL_WIRES]) names.push(`${role}Pin`, `${role}ActiveLow`);
  return names;
}

function readWiring(): Wiring {
  refuseUnknownConfig(configNames());
  const users = new Map<number, string>();
  const take = (role: string): number => {
    const name = `${role}Pin`;
    const pin = configInteger(name, 0, 39);
    const fault = users.has(pin) ? `is already ${users.get(pin)}` : whyUnfit(role, pin);
    if (fault) throw new RangeError(`config ${name}: GPIO ${pin} ${fault}; choose another`);
    users.set(pin, name);
    return pin;
  };
  const wire = (role: string): Wire => ({ pin: take(role), activeLow: configFlag(`${role}ActiveLow`) });

  const uart = { transmit: take("readerTransmit"), receive: take("readerReceive") };
  const wires: Wiring["wires"] = { relay: wire("relay") };
  for (const name of OPTIONAL_WIRES) if (!isAbsent(`${name}Pin`)) wires[name] = wire(name);
  const hasRtc = !isAbsent("rtc") && configChoice("rtc", ["ds3231", "none"]) === "ds3231";
  return { uart, wires, rtc: hasRtc ? { data: take("rtcData"), clock: take("rtcClock") } : undefined };
}

export const WIRING: Readonly<Wiring> = Object.freeze(readWiring());
