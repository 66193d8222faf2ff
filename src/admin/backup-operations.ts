/** The settings, schedules, holidays and cards as one document. It holds no keys, passwords or tokens. */

import { checkInteger, checkList } from "../check.js";
import { Refusal } from "../core/application.js";
import {
  LAST_SCHEDULE_ID,
  MOST_SCHEDULES,
  MOST_SPANS,
  Schedules,
  checkScheduleName,
} from "../core/schedules.js";
import { DEFAULT_SETTINGS, changeSettings } from "../core/settings.js";
import { CARD_FIELDS, type ScheduleIds } from "./card-json.js";
import { cardsAsText } from "./card-operations.js";
import { ListUpload } from "./list-upload.js";
import {
  type Arguments,
  type Call,
  MOST_ITEMS,
  type Upload,
  checkArguments,
  checkFields,
  operations,
} from "./operation.js";
import {
  SETTING_NAMES,
  changed,
  getSchedules,
  holidaysFromJson,
  spansFromJson,
  storeSettings,
} from "./setup-operations.js";
import { type Slices, patiently } from "./slices.js";

const FORMAT = "wicket-backup";
const VERSION = 1;
const BACKUP_FIELDS = Object.freeze([
  "format",
  "version",
  "count",
  "settings",
  "schedules",
  "holidays",
  "cards",
]);

function* getBackup(call: Call): Generator<string> {
  const { settings, storage, configuration } = call.controller.unit;
  const [lost] = configuration.unreadable.filter((name) => name !== "keys");
  if (lost) throw new Refusal(`the stored ${lost} cannot be read, so a backup would be wrong`);
  const { count } = storage.cards;
  const head = JSON.stringify({ format: FORMAT, version: VERSION, count, settings, ...getSchedules(call) });
  yield `${head.slice(0, -1)},"cards":[`;
  const { sent } = yield* cardsAsText(call, {});
  // Breaking off makes the download fail now, and not the restore on the day that it is needed.
  if (sent !== count) throw new Refusal("the card list is damaged, or changed during the backup");
  yield "]}";
}

/** Numbers the backup's schedules as they are first named, since its cards may come before them. */
class IncomingSchedules implements ScheduleIds {
  readonly #present: Schedules;
  readonly #ids = new Map<string, number>();
  #nextId: number;

  constructor(present: Schedules) {
    this.#present = present;
    this.#nextId = present.toJSON().nextId;
  }

  named(given: unknown): { id: number } {
    const name = checkScheduleName(given);
    const id = this.#ids.get(name) ?? this.#present.byName(name)?.id ?? this.#nextId++;
    if (id > LAST_SCHEDULE_ID) throw new RangeError("this unit has no schedule numbers left");
    this.#ids.set(name, id);
    return { id };
  }

  /** A name that only cards use keeps a number with no schedule, and that keeps them out. */
  complete(json: unknown): Schedules {
    const all = checkList("schedules", json, MOST_SCHEDULES).map((it) => {
      const { name, spans } = checkArguments(it);
      const { id } = this.named(name);
      return { id, name: name as string, spans: spansFromJson(checkList("spans", spans, MOST_SPANS)) };
    });
    if (new Set(all.map(({ id }) => id)).size < all.length)
      throw new RangeError("two schedules have one name");
    return new Schedules(all, this.#nextId);
  }
}

function restore(call: Call): Upload {
  const { storage, configuration } = call.controller.unit;
  const present = configuration.schedules;
  const incoming = new IncomingSchedules(present);
  const list = new ListUpload(call, incoming);

  function* finish(backup: Arguments): Slices<unknown> {
    if (backup.format !== FORMAT || backup.version !== VERSION)
      throw new RangeError(`a backup has "format": "${FORMAT}" and "version": ${VERSION}`);
    const count = checkInteger("count", backup.count, 0, MOST_ITEMS);
    checkFields(backup, BACKUP_FIELDS);
    list.check(backup);
    const given = checkArguments(backup.settings);
    if (given.mode === undefined) throw new RangeError("a backup's settings include the mode");
    // The number stays with the ledger: a second one under it would make nonsense of the books.
    const settings = { ...changeSettings(DEFAULT_SETTINGS, given), tillId: configuration.settings.tillId };
    const schedules = incoming.complete(backup.schedules);
    const holidays = holidaysFromJson(backup.holidays);
    if (settings.unlockSchedule) schedules.named(settings.unlockSchedule);

    // Or a power cut could leave the door unlocked by the new hours of the old settings' schedule.
    if (configuration.settings.unlockSchedule)
      yield* patiently(storage, () => configuration.change({ unlockSchedule: "" }));
    // Schedules go first: no card in flash may refer to a number that could yet be given to another.
    yield* patiently(storage, () => {
      if (configuration.schedules !== present)
        throw new Refusal("the schedules changed meanwhile: restore again");
      configuration.setSchedules(schedules);
    });
    try {
      yield* patiently(storage, () => configuration.setHolidays(holidays));
      yield* list.finish({ cards: backup.cards, count });
      yield* patiently(storage, () => storeSettings(call, settings));
    } catch (error) {
      yield* patiently(storage, () => changed(call, "restored", "in part"));
      throw error;
    }
    yield* patiently(storage, () => changed(call, "restored", `${count} cards`));
    return { count };
  }

  return { add: (card) => list.add(card), finish, close: () => list.close() };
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
