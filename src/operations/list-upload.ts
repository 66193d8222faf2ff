import { checkInteger } from "../check.js";
import type { CardListReplacement } from "../store/index.js";
import { type Arguments, checkArguments, checkFields } from "./arguments.js";
import { type ScheduleIds, cardFromJson } from "./card-json.js";
import { type Call, MAX_ITEMS, type Upload } from "./operation.js";
import { type Slices, retryWhileBusy } from "./slices.js";

/** A card list that goes to flash as its body arrives. The old one serves until the commit at its end. */
export class ListUpload implements Upload {
  readonly lists = ["cards"];
  readonly #call: Call;
  readonly #schedules: ScheduleIds;
  readonly #replacement: CardListReplacement;
  #count = 0;

  constructor(call: Call, schedules: ScheduleIds) {
    this.#call = call;
    this.#schedules = schedules;
    this.#replacement = call.controller.unit.storage.cards.replace();
  }

  add(card: unknown): void {
    try {
      this.#replacement.add(cardFromJson(checkArguments(card), this.#schedules));
    } catch (error) {
      throw error instanceof RangeError ? new RangeError(`card ${this.#count + 1}: ${error.message}`) : error;
    }
    this.#count++;
  }

  /** Throws unless the body had a list, and as many cards as it says. */
  check({ cards, count = this.#count }: Arguments): void {
    if (!Array.isArray(cards)) throw new RangeError("cards must be a list");
    if (checkInteger("count", count, 0, MAX_ITEMS) !== this.#count)
      throw new RangeError(`count is ${count}, but ${this.#count} cards have come: nothing was changed`);
  }

  *finish(args: Arguments): Slices<unknown> {
    const { controller, by } = this.#call;
    const { storage, recorder, field } = controller.unit;
    checkFields(args, ["count", "cards"]);
    this.check(args);
    yield* retryWhileBusy(storage, () => {
      this.#replacement.commit();
      recorder.note({ type: "admin", action: "list-replaced", by, detail: `${this.#count} cards` });
    });
    field.rearm();
    return { count: this.#count };
  }

  close(): void {
    this.#replacement.abort();
  }
}
