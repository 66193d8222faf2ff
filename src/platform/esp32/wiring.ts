/** Which GPIO does what, from the manifest's `config`. */

import config from "mc/config";
import type { InputName, OutputName } from "../../board.js";
import { configChoice, configFlag, configInteger, isAbsent } from "../common/config.js";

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
] as const);

function whyUnfit(name: string, pin: number): string | undefined {
  if ([20, 24, 28, 29, 30, 31].includes(pin)) return "does not exist";
  if (pin >= 6 && pin <= 11) return "belongs to the flash chip";
  if (pin === 1 || pin === 3) return "belongs to the console";
  if (pin >= 34 && name !== "readerReceivePin") return "is an input with no pull-up";
  if (name === "relayPin" && [0, 2, 5, 12, 14, 15].includes(pin))
    return "is pulled or driven during boot, which could open the lock";
  return undefined;
}

/** A misspelt name would leave the default in force without a word. */
function refuseUnknownNames(): void {
  const known = ["readerTransmitPin", "readerReceivePin", "rtcDataPin", "rtcClockPin"];
  for (const wire of ["relay", ...OPTIONAL_WIRES]) known.push(`${wire}Pin`, `${wire}ActiveLow`);
  const unknown = Object.keys(config).find((name) => /(pin|activelow)$/i.test(name) && !known.includes(name));
  if (unknown) throw new RangeError(`there is no config ${unknown}; use ${known.join(", ")}`);
}

function readWiring(): Wiring {
  refuseUnknownNames();
  const users = new Map<number, string>();
  const take = (name: string): number => {
    const pin = configInteger(name, 0, 39);
    const fault = users.has(pin) ? `is already ${users.get(pin)}` : whyUnfit(name, pin);
    if (fault) throw new RangeError(`config ${name}: GPIO ${pin} ${fault}; choose another`);
    users.set(pin, name);
    return pin;
  };
  const wire = (name: string): Wire => ({
    pin: take(`${name}Pin`),
    activeLow: configFlag(`${name}ActiveLow`),
  });

  const uart = { transmit: take("readerTransmitPin"), receive: take("readerReceivePin") };
  const wires: Wiring["wires"] = { relay: wire("relay") };
  for (const name of OPTIONAL_WIRES) if (!isAbsent(`${name}Pin`)) wires[name] = wire(name);
  const hasRtc = !isAbsent("rtc") && configChoice("rtc", ["ds3231", "none"]) === "ds3231";
  return { uart, wires, rtc: hasRtc ? { data: take("rtcDataPin"), clock: take("rtcClockPin") } : undefined };
}

export const WIRING: Readonly<Wiring> = Object.freeze(readWiring());
