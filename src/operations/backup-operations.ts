/** The settings, schedules, holidays, products and cards as one document. It holds no keys, passwords or tokens. */

import { checkInteger, checkList } from "../check.js";
import { Refusal } from "../core/application.js";
import {
  LAST_SCHEDULE_ID,
  MAX_SCHEDULES,
  Schedule,
  Schedules,
  checkScheduleName,
} from "../core/schedules.js";
import { DEFAULT_SETTINGS, changeSettings } from "../core/settings.js";
import { orElse } from "../core/storage.js";
import { CARD_FIELDS } from "../model/cards.js";
import { type Arguments, checkArguments, checkFields } from "./arguments.js";
import type { ScheduleIds } from "./card-json.js";
import { cardsAsText } from "./card-operations.js";
import { ListUpload } from "./list-upload.js";
import { type Call, MAX_ITEMS, type Upload, operations } from "./operation.js";
import { IncomingProducts, MAX_PRODUCTS, productsAsText, readProductLines } from "./product-list.js";
import { storeProducts } from "./product-operations.js";
import {
  SETTING_NAMES,
  calendarAsText,
  changed,
  freeScheduleId,
  holidaysFromJson,
  spansFromJson,
  storeSettings,
} from "./setup-operations.js";
import { type Slices, retryWhileBusy } from "./slices.js";

const FORMAT = "wicket-backup";
const VERSION = 1;
/** Its own schedules, and as many again that only its cards name. */
const MAX_NAMES = 2 * MAX_SCHEDULES;
const BACKUP_FIELDS = Object.freeze([
  "format",
  "version",
  "count",
  "settings",
  "schedules",
  "holidays",
  "products",
  "cards",
]);

/** Left out if there are none, as an earlier release refuses the field. Damaged ones must not cost the cards' backup. */
function* backupProducts({ controller: { unit } }: Call): Generator<string> {
  const lines = orElse(() => readProductLines(unit.storage), "");
  if (lines) yield* productsAsText(lines, ",", "");
}

function* getBackup(call: Call): Generator<string> {
  const { settings, storage, configuration } = call.controller.unit;
  const [lost] = configuration.unreadable.filter((name) => name !== "keys");
  if (lost) throw new Refusal(`the stored ${lost} cannot be read, so a backup would be wrong`);
  const { count } = storage.cards;
  const head = JSON.stringify({ format: FORMAT, version: VERSION, count, settings });
  yield* calendarAsText(call, `${head.slice(0, -1)},`, "");
  yield* backupProducts(call);
  yield ',"cards":[';
  const { sent } = yield* cardsAsText(call, {});
  // Breaking off makes the download fail now, and not the restore on the day that it is needed.
  if (sent !== count) throw new Refusal("the card list is damaged, or changed during the backup");
  yield "]}";
}

/** Numbers the backup's schedules as they are first named, since its cards may come before them. */
class IncomingSchedules implements ScheduleIds {
  readonly #present: Schedules;
  readonly #ids = new Map<string, number>();
  readonly #all: Schedule[] = [];
  nextId: number;

  constructor(present: Schedules) {
    this.#present = present;
    this.nextId = present.nextId;
  }

  named(given: unknown): { id: number } {
    const name = checkScheduleName(given);
    const id = this.#ids.get(name) ?? this.#present.byName(name)?.id ?? this.nextId++;
    if (id > LAST_SCHEDULE_ID) throw new RangeError("this unit has no schedule numbers left");
    if (this.#ids.set(name, id).size > MAX_NAMES)
      throw new RangeError(`a backup may name at most ${MAX_NAMES} schedules`);
    return { id };
  }

  add(json: unknown): void {
    const { name, spans } = checkArguments(json);
    const { id } = this.named(name);
    if (this.#all.some((it) => it.id === id)) throw new RangeError("two schedules have one name");
    this.#all.push(new Schedule(id, name as string, spansFromJson(spans)));
    checkList("schedules", this.#all, MAX_SCHEDULES);
  }

  /** A name that only cards use keeps a number with no schedule, and that keeps them out. */
  complete(): Schedules {
    return new Schedules(this.#all, this.nextId);
  }
}

function restore(call: Call): Upload {
  const { storage, configuration } = call.controller.unit;
  const present = configuration.schedules;
  const incoming = new IncomingSchedules(present);
  const list = new ListUpload(call, incoming);
  const products = new IncomingProducts();

  function* finish(backup: Arguments): Slices<unknown> {
    if (backup.format !== FORMAT || backup.version !== VERSION)
      throw new RangeError(`a backup has "format": "${FORMAT}" and "version": ${VERSION}`);
    const count = checkInteger("count", backup.count, 0, MAX_ITEMS);
    checkFields(backup, BACKUP_FIELDS);
    list.check(backup);
    const given = checkArguments(backup.settings);
    if (given.mode === undefined) throw new RangeError("a backup's settings include the mode");
    // Keep this unit's `tillId`: two ledgers under one till number could not be reconciled.
    const settings = { ...changeSettings(DEFAULT_SETTINGS, given), tillId: configuration.settings.tillId };
    checkList("schedules", backup.schedules, MAX_SCHEDULES);
    const schedules = incoming.complete();
    const holidays = holidaysFromJson(backup.holidays);
    const hasProducts = backup.products !== undefined;
    if (hasProducts) checkList("products", backup.products, MAX_PRODUCTS);
    if (settings.unlockSchedule) schedules.named(settings.unlockSchedule);

    // Clear `unlockSchedule` first, or a power cut could leave the old name unlocking the door at the new
    // schedule's hours.
    if (configuration.settings.unlockSchedule)
      yield* retryWhileBusy(storage, () => configuration.change({ unlockSchedule: "" }));
    // Schedules go first: no card in flash may refer to a number that could yet be given to another.
    yield* retryWhileBusy(storage, () => {
      if (configuration.schedules !== present)
        throw new Refusal("the schedules changed meanwhile: restore again");
      configuration.setSchedules(schedules);
    });
    try {
      yield* retryWhileBusy(storage, () => configuration.setHolidays(holidays));
      yield* list.finish({ cards: backup.cards, count });
      yield* retryWhileBusy(storage, () => storeSettings(call, settings));
      if (hasProducts) yield* retryWhileBusy(storage, () => storeProducts(call, products));
    } catch (error) {
      yield* retryWhileBusy(storage, () => changed(call, "restored", "in part"));
      throw error;
    }
    yield* retryWhileBusy(storage, () => changed(call, "restored", `${count} cards`));
    return { count };
  }

  return {
    lists: ["cards", "schedules", "products"],
    *prepare() {
      incoming.nextId = yield* freeScheduleId(call);
    },
    add: (item, name) => (name === "cards" ? list : name === "products" ? products : incoming).add(item),
    finish,
    close: () => list.close(),
  };
}

export const BACKUP_OPERATIONS = operations({
  getBackup: { method: "GET", path: "/api/backup", role: "admin", stream: getBackup },
  restore: {
    method: "POST",
    path: "/api/restore",
    role: "admin",
    fields: [...CARD_FIELDS, ...SETTING_NAMES, ...BACKUP_FIELDS, "spans", "days", "hours"],
    upload: restore,
  },
});
