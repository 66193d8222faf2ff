import type { Board } from "../board/board.js";
import type { Timer } from "../ticks.js";
import { Input } from "./input.js";

/** With the debouncing, this notices a press of 70 ms. */
const POLL_MS = 40;

/** The switches. They are polled too: after one edge is lost to a full queue, the SDK reports no more on that pin. */
export class Inputs {
  readonly exitButton: Input;
  readonly doorContact: Input;
  readonly setupButton: Input;
  readonly fire: Input;
  readonly #timer: Timer;

  constructor(board: Board) {
    this.exitButton = new Input(board, "exitButton");
    this.doorContact = new Input(board, "doorContact");
    this.setupButton = new Input(board, "setupButton");
    this.fire = new Input(board, "fire");
    this.#timer = board.timers.create(() => this.#poll(board.timers.ticks()));
    this.#timer.start(POLL_MS);
  }

  /** A switch has moved, and its debouncing has yet to end. */
  get unsettled(): boolean {
    const { exitButton, doorContact, setupButton, fire } = this;
    return exitButton.unsettled || doorContact.unsettled || setupButton.unsettled || fire.unsettled;
  }

  #poll(now: number): void {
    this.#timer.start(POLL_MS);
    this.exitButton.poll(now);
    this.doorContact.poll(now);
    this.setupButton.poll(now);
    this.fire.poll(now);
  }
}
