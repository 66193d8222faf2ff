import { runLines } from "../../scenario/scenario.js";
import type { Files } from "../../scenario/step.js";
import type { Routine } from "../../routine.js";
import type { World, WorldEvent } from "../../world.js";
import type { AdminPage, BenchRequest, Update } from "./messages.js";
import { cardsOf, latestRecords, stateOf } from "./observe.js";
import { WireLog } from "./wire-log.js";

/** From the till's intent to the middle of the Write that follows it. */
const SNATCH_AFTER_US = 30_000;

function refuseFile(): never {
  throw new RangeError("the bench reads no files: type this step at the simulator's prompt");
}

const NO_FILES: Files = { card: refuseFile, list: refuseFile };

/** What the bench needs of a world that runs in real time. */
export interface LiveWorld {
  readonly world: World;
  play<T>(routine: Routine<T>): Promise<T>;
  /** Makes the world emit its exchanges with the reader, without printing them. */
  traceQuietly(): void;
  afterStep(): void;
}

/** A live world as the bench page sees and handles it. */
export class Bench {
  readonly #live: LiveWorld;
  readonly #admin: AdminPage | undefined;
  readonly #log = new WireLog();
  #snatching = false;
  #recorded = false;
  #sentState = "";
  #sentCardCount = 0;

  constructor(live: LiveWorld, admin?: AdminPage) {
    this.#live = live;
    this.#admin = admin;
    live.traceQuietly();
    live.world.listen((event) => this.#onEvent(event));
  }

  async run({ steps, snatch }: BenchRequest): Promise<void> {
    this.#snatching = snatch ?? this.#snatching;
    try {
      await this.#live.play(runLines(this.#live.world, steps, NO_FILES, true));
    } finally {
      this.#recorded = true;
      this.#live.afterStep();
    }
  }

  snapshot(): Update {
    const { world } = this.#live;
    return {
      snapshot: true,
      admin: this.#admin,
      state: stateOf(world, this.#snatching),
      cards: cardsOf(world),
      ledger: latestRecords(world),
      entries: this.#log.history,
    };
  }

  /** What has changed since the last call. */
  changes(): Update {
    const { world } = this.#live;
    const state = stateOf(world, this.#snatching);
    const entries = this.#log.takeFresh();
    const cardsChanged = this.#recorded || entries.some(({ event }) => event === "field");
    const update = {
      entries,
      state: JSON.stringify(state) === this.#sentState ? undefined : state,
      cards: cardsChanged || world.cards.size !== this.#sentCardCount ? cardsOf(world) : undefined,
      ledger: this.#recorded ? latestRecords(world) : undefined,
    };
    this.#sentState = JSON.stringify(state);
    this.#sentCardCount = world.cards.size;
    this.#recorded = false;
    return update;
  }

  #onEvent(event: WorldEvent): void {
    // The ledger has a panel of its own.
    if (event.event !== "record") this.#log.add(event);
    if (event.seq !== undefined) this.#recorded = true;
    if (event.event !== "intent" || !this.#snatching) return;
    this.#snatching = false;
    this.#live.world.timeline.after(SNATCH_AFTER_US, () => this.#clearReader());
  }

  #clearReader(): void {
    const { world } = this.#live;
    for (const [name, card] of world.cards) {
      if (!world.reader.cards.includes(card)) continue;
      world.emit({ event: "field", card: name, present: false });
      world.reader.take(card);
    }
  }
}
