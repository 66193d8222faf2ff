/** Parsers and options that several commands share. */

import { InvalidArgumentError, Option } from "commander";
import { messageOf } from "../src/check.js";
import { READER_MODELS } from "../src/reader/models.js";

export function integerBetween(min: number, max: number): (text: string) => number {
  return (text) => {
    const value = /^(-?\d+|0x[0-9a-f]+)$/i.test(text) ? Number(text) : NaN;
    if (value >= min && value <= max) return value;
    throw new InvalidArgumentError(`Give a whole number from ${min} to ${max}.`);
  };
}

export function parseAddress(text: string): { host: string; port: number } {
  const [, bracketed, plain, port] = /^(?:\[([\da-f:.]+)\]|([\w.-]+)):(\d{1,5})$/i.exec(text) ?? [];
  if (Number(port) <= 65535) return { host: bracketed ?? plain, port: Number(port) };
  throw new InvalidArgumentError("Give HOST:PORT, such as 127.0.0.1:8080; port 0 takes a free one.");
}

export function modelOption(): Option {
  return new Option("--model <M>", "the reader's model").choices(READER_MODELS).default("mf6201st");
}

/** Makes one of the firmware's checks into a parser of an argument. */
export function checkedBy<T>(parse: (text: string) => T): (text: string) => T {
  return (text) => {
    try {
      return parse(text);
    } catch (error) {
      throw new InvalidArgumentError(messageOf(error));
    }
  };
}

/** For an option that may be given several times. */
export function repeated<T>(parse: (text: string) => T): (text: string, earlier?: T[]) => T[] {
  return (text, earlier = []) => [...earlier, parse(text)];
}
