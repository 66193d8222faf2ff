/** The flash of a unit that has been in use: a long list, a counter for each card, and a ledger of door events. */

import { blankFlash, offlineFlash, offlinePartition } from "#offline/flash";
import { withMaintenance } from "#offline/maintenance";
import { provision } from "#sim/provision";
import { int32Bytes } from "#src/bytes";
import { counterEntry } from "#src/core/card-counters";
import { Recorder } from "#src/core/recorder";
import { Storage } from "#src/core/storage";
import { runAtOnce } from "#src/steps";
import { COUNTERS_SHAPE } from "#src/store/counters";
import { Table } from "#src/store/table";

export const SITE_KEY = { key: new Uint8Array(16).fill(7), version: 1 };
export const START_SECONDS = Date.UTC(2027, 0, 1) / 1000;

/** Ascending, and spread so that some are beyond XS's small integers. None begins with 08 or 88. */
export function uidAt(index, cards) {
  const uid = 0x10000000 + index * Math.floor(0xe0000000 / cards);
  return uid >= 0x88000000 ? uid + 0x01000000 : uid;
}

function replaceAll(store, cards, add) {
  const replacement = store.replace();
  const settle = () => {
    while (store.needsMaintenance) store.maintain();
  };
  for (let index = 0; index < cards; index++) {
    settle();
    add(replacement, uidAt(index, cards), index);
  }
  replacement.commit();
  settle();
}

function stock(settings, cards) {
  const flash = blankFlash(cards > 5000 ? "16mb" : "4mb");
  provision(flash, SITE_KEY, settings);
  const counter = int32Bytes(counterEntry(settings.mode === "till" ? "purse" : "door", 1));
  const counters = new Table(offlinePartition(flash.counters), COUNTERS_SHAPE, runAtOnce);
  replaceAll(counters, cards, (table, uid) => table.add(uid, counter));
  const storage = new Storage(offlineFlash(flash));
  replaceAll(storage.cards, cards, (list, uid, index) =>
    list.add({ uid, name: `Member number ${index}`, enabled: true, unbound: false, schedule: 0 }),
  );
  const recorder = new Recorder(storage, { unixSeconds: START_SECONDS });
  const record = { type: "access", uid: uidAt(0, cards), granted: true, reason: "ok" };
  for (let count = 0; count < 2 * cards; count++) withMaintenance(storage, () => recorder.append(record));
  return flash;
}

const stocked = new Map();

/** It has two records for each card. @returns {import("#offline/flash").FlashMemory} a copy to keep */
export function stockedFlash(settings, cards) {
  const key = JSON.stringify([settings, cards]);
  if (!stocked.has(key)) stocked.set(key, stock(settings, cards));
  return structuredClone(stocked.get(key));
}
