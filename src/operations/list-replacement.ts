import { Refusal } from "../core/application.js";
import type { Unit } from "../core/unit.js";
import type { CardListReplacement } from "../store/index.js";
import { type Timer } from "../ticks.js";
import type { Arguments } from "./arguments.js";
import { cardFromJson } from "./card-json.js";

/** No card can be revoked while a replacement is open, so one whose sender has gone must end. */
const IDLE_MS = 60_000;

/** A new card list on its way in. The old one serves until `commit`, and stays after any error before it. */
export class ListReplacement {
  readonly #unit: Unit;
  readonly #timer: Timer;
  #open: CardListReplacement | undefined;
  #count = 0;

  constructor(unit: Unit) {
    this.#unit = unit;
    this.#timer = unit.board.timers.create(() => this.abort());
  }

  begin(): void {
    if (this.#open) throw new Refusal("another card list is being loaded: wait for it to end");
    this.#open = this.#unit.storage.cards.replace();
    this.#count = 0;
    this.#timer.start(IDLE_MS);
  }

  /** Cards come in ascending order of UID. `offset` counts those sent before, so a repeated call is harmless. */
  add(offset: number, cards: readonly Arguments[]): void {
    const open = this.#require();
    if (offset > this.#count)
      throw new RangeError(`only ${this.#count} cards have come so far, not ${offset}`);
    const { schedules } = this.#unit.configuration;
    for (const json of cards.slice(this.#count - offset)) {
      open.add(cardFromJson(json, schedules));
      this.#count++;
    }
  }

  commit(count: number, by: string): void {
    const open = this.#require();
    if (count !== this.#count) throw new RangeError(`${this.#count} cards have come, not ${count}`);
    open.commit();
    this.#end();
    this.#unit.recorder.note({ type: "admin", action: "list-replaced", by, detail: `${count} cards` });
  }

  abort(): void {
    this.#open?.abort();
    this.#end();
  }

  #require(): CardListReplacement {
    if (!this.#open) throw new Refusal("no card list is being loaded: begin again");
    this.#timer.start(IDLE_MS);
    return this.#open;
  }

  #end(): void {
    this.#open = undefined;
    this.#timer.stop();
  }
}
