// The ways in which a unit is given a whole list: in parts, in one upload, from a backup or in an image.
import { isDeepStrictEqual } from "node:util";
import { UnitFlash } from "#desk/site/unit-flash";
import { finishMaintenance, withMaintenance } from "#offline/maintenance";
import { Schedules } from "#src/core/schedules";
import { holidaysFromJson, spansFromJson } from "#src/operations/setup-operations";
import { between } from "./chance.js";
import { cardsOf, checkHoldings, edits, hoursIn } from "./checkers/holdings.js";
import { anyHours } from "./hours.js";
import { change, entryFor } from "./office.js";
import { download, upload } from "./transfers.js";
import { isPowerCut, smallFlash } from "./unit.js";

const CARDS_PER_CALL = 8;

/** A master card needs no entry, and seldom has one. */
function anyList(unit, { members, masters }, hours) {
  const { random } = unit;
  const listed = [...members.filter(() => random.chance(0.95)), ...masters.filter(() => random.chance(0.3))];
  return listed.map(({ uid }) => entryFor(unit, uid, hours));
}

/** `meanwhile` runs half-way, and the list is given up there unless `whole`. */
function* sendInParts(unit, cards, meanwhile, whole) {
  yield* unit.call("beginList");
  for (let offset = 0; offset < cards.length; offset += CARDS_PER_CALL) {
    yield* unit.call("addToList", { offset, cards: cards.slice(offset, offset + CARDS_PER_CALL) });
    if (offset !== CARDS_PER_CALL || !meanwhile) continue;
    yield* meanwhile;
    if (whole) continue;
    unit.tally.add("faults", "list: given up half-way");
    return unit.random.chance(0.5)
      ? yield* unit.call("abortList")
      : unit.faults.cutPower("power: cut in a new list");
  }
  yield* change(unit, [edits.replaceList(cards)], unit.call("commitList", { count: cards.length }));
  unit.tally.add("traffic", "list replaced");
}

function* sendUntilTaken(unit, cards, meanwhile, whole = true) {
  for (;;) {
    try {
      return yield* sendInParts(unit, cards, meanwhile, whole);
    } catch (error) {
      // A restart has ended the replacement.
      if (!error.message.includes("begin again")) throw error;
      yield* checkHoldings(unit);
    }
  }
}

export function replaceList(unit, site) {
  return sendUntilTaken(unit, anyList(unit, site));
}

/** The old list serves a visitor half-way, and a card can be revoked. */
export function* interruptList(unit, site) {
  const { random } = unit;
  const begunMs = unit.nowMs;
  function* meanwhile() {
    const { uid } = random.pick(site.members);
    yield* change(unit, [edits.revoke(uid)], unit.call("revokeCard", { uid }));
    // If a restart has ended the replacement, the card's entry has been disabled too.
    if (unit.cutMs > begunMs) unit.holdings.allow([edits.list(uid, { enabled: false })]);
    yield* unit.traffic.serve([random.pick(site.members)]);
  }
  yield* sendUntilTaken(unit, anyList(unit, site), meanwhile(), random.chance(0.5));
  yield* checkHoldings(unit);
}

/** Half of them meet a power cut, and are not sent again: each part must then be wholly old or wholly new. */
function* uploadOnce(unit, name, body, steps) {
  const { random, faults, tally } = unit;
  let writesLeft = random.chance(0.5) ? between(random, 1, 60) : 0;
  faults.onFlashWrite = () => --writesLeft === 0 && faults.cutInFlashWrite();
  try {
    yield* change(unit, steps, upload(unit, name, body));
    tally.add("traffic", `upload: ${name}`);
  } catch (error) {
    if (!isPowerCut(error)) throw error;
    tally.add("faults", `power: cut in ${name}`);
  }
  faults.onFlashWrite = undefined;
  yield* checkHoldings(unit);
}

export function uploadList(unit, site) {
  const cards = anyList(unit, site);
  return uploadOnce(unit, "replaceCards", { count: cards.length, cards }, [edits.replaceList(cards)]);
}

/** Takes a backup, and restores the one before. */
export function* restoreBackup(unit) {
  const { backup, holdings } = unit;
  if (holdings.inDoubt) yield* checkHoldings(unit);
  unit.backup = yield* download(unit, "getBackup");
  const held = [cardsOf(holdings.latest), holdings.latest.hours];
  if (!isDeepStrictEqual([unit.backup.cards, hoursIn(unit.backup)], held))
    unit.fail("list", "the backup is not what the unit holds");
  if (!backup) return;
  const { schedules, holidays, ...settings } = hoursIn(backup);
  yield* uploadOnce(unit, "restore", backup, [
    edits.hours({ unlockSchedule: "" }),
    edits.schedules(schedules),
    edits.hours({ holidays }),
    edits.replaceList(backup.cards),
    edits.hours(settings),
  ]);
}

function buildImage(unit, { schedules, holidays, ...settings }, cards) {
  const flash = new UnitFlash(smallFlash(unit.siteKey, unit.settings));
  const { storage, configuration } = flash;
  const add = (all, [name, spans]) => all.with(name, spansFromJson(spans));
  withMaintenance(storage, () =>
    configuration.setSchedules(Object.entries(schedules).reduce(add, new Schedules())),
  );
  withMaintenance(storage, () => configuration.setHolidays(holidaysFromJson(holidays)));
  withMaintenance(storage, () => configuration.change(settings));
  flash.replaceCards(cards);
  finishMaintenance(storage);
  return flash.memory;
}

/** The installer resets the unit at any instant, and writes its two partitions before it starts again. */
export function* flashImage(unit, site) {
  const hours = anyHours(unit);
  const cards = anyList(unit, site, hours);
  const image = buildImage(unit, hours, cards);
  unit.faults.cutPower("power: cut for an image");
  yield* unit.pause(1);
  for (const name of ["settings", "cards"]) unit.world.esp32.hardware.flash[name].set(image[name]);
  unit.holdings.confirm([edits.set({ hours }), edits.replaceList(cards)]);
  yield* checkHoldings(unit);
}
