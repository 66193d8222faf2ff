/** JSON lines on a second serial device: operations and switches in; replies, events and pins out. */

import type { Dispatcher } from "../../operations/dispatcher.js";
import type { InputName } from "../../board/board.js";
import { checkBoolean, checkChoice, messageOf } from "../../check.js";
import { LinePort, MAX_LINE_BYTES } from "./line-port.js";
import type { DesktopPins } from "./pins.js";

const INPUTS: readonly InputName[] = Object.freeze(["exitButton", "doorContact", "setupButton", "fire"]);

const MAX_EARLY_LINES = 4;

function parseRequest(line: string | undefined): Record<string, unknown> {
  if (line === undefined) throw new RangeError(`a line holds at most ${MAX_LINE_BYTES} bytes`);
  let request;
  try {
    request = JSON.parse(line);
  } catch {
    // Reported below, in words that cannot quote a key.
  }
  if (typeof request === "object" && request !== null) return request;
  throw new RangeError("expected a JSON object");
}

export class Console {
  readonly #port: LinePort;
  #target: { dispatcher: Dispatcher; pins: DesktopPins } | undefined;
  /** The boot is announced some slices before it ends, and a caller may answer that at once. */
  readonly #early: (string | undefined)[] = [];

  constructor(device: string) {
    this.#port = new LinePort(device, (line) => this.#onLine(line));
  }

  serve(dispatcher: Dispatcher, pins: DesktopPins): void {
    this.#target = { dispatcher, pins };
    for (const line of this.#early.splice(0)) this.#onLine(line);
  }

  send(message: object): void {
    this.#port.send(JSON.stringify(message));
  }

  #onLine(line: string | undefined): void {
    if (line?.trim() === "") return;
    if (!this.#target) {
      if (this.#early.length < MAX_EARLY_LINES) return void this.#early.push(line);
      return this.send({ error: "the firmware is still starting: send that again" });
    }
    const { dispatcher, pins } = this.#target;
    let id: unknown;
    const reply = (error: unknown, result?: unknown): void =>
      this.send(error ? { id, error: messageOf(error) } : { id, result: result ?? null });
    try {
      const request = parseRequest(line);
      const { call, args = {}, input, active } = request;
      id = request.id;
      if (typeof call === "string") return dispatcher.call(call, args, "console", reply);
      if (input === undefined) throw new RangeError('give "call" and "args", or "input" and "active"');
      pins.setInput(checkChoice("input", input, INPUTS), checkBoolean("active", active));
      reply(undefined);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      reply(error);
    }
  }
}
