import type { NetworkBoard } from "../../board/network.js";
import type { Controller } from "../../controller.js";
import { type Timer, elapsedMs } from "../../ticks.js";
import { formatInstant } from "../../time/dates.js";
import { NONCE_BYTES, NTP_PORT, timeOfReply, timeRequest } from "./sntp.js";

const SYNC_EVERY_MS = 3_600_000;
const FIRST_RETRY_MS = 15_000;
const MAX_RETRY_MS = 900_000;
/** A smaller difference may be the network's delay, or the whole seconds of a DS3231. */
const MIN_STEP_MS = 2000;
/** A smaller step is drift, and not worth a record. */
const MIN_RECORDED_STEP_MS = 60_000;

/** Keeps the clock by NTP. */
export class TimeSync {
  readonly #controller: Controller;
  readonly #board: NetworkBoard;
  readonly #timer: Timer;
  #server = "";
  #retryMs = FIRST_RETRY_MS;
  #request: { close(): void } | undefined;

  constructor(controller: Controller, board: NetworkBoard) {
    this.#controller = controller;
    this.#board = board;
    this.#timer = controller.unit.board.timers.create(() => this.#ask());
  }

  /** An empty name stops it. */
  use(server: string): void {
    if (server === this.#server) return;
    this.#server = server;
    this.#retryMs = FIRST_RETRY_MS;
    this.#timer.start(0);
  }

  #ask(): void {
    this.#hangUp();
    if (!this.#server) return;
    this.#timer.start(this.#retryMs);
    this.#retryMs = Math.min(MAX_RETRY_MS, 2 * this.#retryMs);
    try {
      const nonce = this.#board.random(NONCE_BYTES);
      this.#request = this.#board.sendDatagram?.(this.#server, NTP_PORT, timeRequest(nonce), (packet) => {
        const unixMs = timeOfReply(packet, nonce);
        if (unixMs !== undefined) this.#heard(unixMs);
      });
    } catch {
      // The timer tries again.
    }
  }

  #hangUp(): void {
    this.#request?.close();
    this.#request = undefined;
  }

  #heard(unixMs: number): void {
    const { timers } = this.#controller.unit.board;
    const heardAt = timers.ticks();
    this.#hangUp();
    this.#controller.schedule({
      work: () => this.#setClock(unixMs + elapsedMs(heardAt, timers.ticks())),
      done: (error) => {
        if (error) return;
        this.#retryMs = FIRST_RETRY_MS;
        this.#timer.start(SYNC_EVERY_MS);
      },
    });
  }

  #setClock(unixMs: number): void {
    const { clock, recorder } = this.#controller.unit;
    const before = clock.unixMs;
    const stepMs = Math.abs(unixMs - (before ?? 0));
    if (before !== undefined && stepMs < MIN_STEP_MS) return;
    clock.set(unixMs);
    if (stepMs >= MIN_RECORDED_STEP_MS) {
      const detail = before === undefined ? "was not set" : `was ${formatInstant(Math.floor(before / 1000))}`;
      recorder.note({ type: "admin", action: "clock", by: "ntp", detail });
    }
    this.#controller.reconfigured();
  }
}
