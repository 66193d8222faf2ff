import type { WorldEvent } from "../../world.js";
import type { Entry } from "./messages.js";

const MAX_ENTRIES = 300;
const IDLE = /^(Request \w+ -> no card \(\d+\)|Config -> ok)$/;
const POLLING = /^(Request|Anticoll2?|Select|Halt|Reset)\b/;

/** The world's latest events, with each run of idle polls folded into one entry. */
export class WireLog {
  readonly history: Entry[] = [];
  #fresh: Entry[] = [];
  /** Polls of a card that stays on the reader repeat, so each distinct one is shown only once. */
  readonly #seenPolls = new Set<string>();

  add(event: WorldEvent): void {
    const entry = this.#isRoutine(event) ? { ms: event.ms, event: "polls", count: 1 } : event;
    append(this.history, entry);
    append(this.#fresh, entry);
  }

  /** What has been added since the last call. */
  takeFresh(): Entry[] {
    const fresh = this.#fresh;
    this.#fresh = [];
    return fresh;
  }

  #isRoutine({ event, text }: WorldEvent): boolean {
    if (event === "field" || event === "intent") this.#seenPolls.clear();
    if (event !== "exchange" || typeof text !== "string") return false;
    if (IDLE.test(text) || this.#seenPolls.has(text)) return true;
    if (POLLING.test(text) && this.#seenPolls.size < MAX_ENTRIES) this.#seenPolls.add(text);
    return false;
  }
}

function append(entries: Entry[], entry: Entry): void {
  const last = entries.at(-1);
  if (entry.event === "polls" && last?.event === "polls") last.count = Number(last.count) + 1;
  else if (entries.push({ ...entry }) > MAX_ENTRIES) entries.shift();
}
