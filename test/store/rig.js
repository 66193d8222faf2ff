/** A partition on the NOR model with meters, and what the tests of every store share. */

import { FLASH_TIMES, NorPartition, SECTOR_BYTES } from "#sim/esp32/flash";
import { Random } from "#sim/random";

export { Random, SECTOR_BYTES };

export const blank = (sectors) => new Uint8Array(sectors * SECTOR_BYTES).fill(0xff);

export class Rig {
  cost = { read: 0, write: 0, erase: 0, us: 0 };

  constructor(memory) {
    this.memory = memory;
    this.erases = new Uint32Array(memory.length / SECTOR_BYTES);
    this.partition = new NorPartition(memory, {
      times: FLASH_TIMES.worst,
      random: new Random(0),
      powered: true,
      stall: (operation, us) => {
        this.cost[operation]++;
        this.cost.us += us;
      },
      changed: (offset, length) => {
        if (length === SECTOR_BYTES) this.erases[offset / SECTOR_BYTES]++;
      },
    });
  }

  /** The flash operations of `action`, and their modelled time at worst. */
  measure(action) {
    this.cost = { read: 0, write: 0, erase: 0, us: 0 };
    action();
    return { ...this.cost };
  }

  /** Where `text` first lies in flash, from `from` on. */
  find(text, from = 0) {
    const at = Buffer.from(this.memory.buffer).indexOf(text, from);
    if (at < 0) throw new Error(`${text} is not in flash`);
    return at;
  }

  fillSector(sector, byte) {
    this.memory.fill(byte, sector * SECTOR_BYTES, (sector + 1) * SECTOR_BYTES);
  }
}

/** Maintains a store until it is content, and returns it. */
export function settle(store) {
  for (let slices = 0; store.needsMaintenance; slices++) {
    if (slices > 100_000) throw new Error("maintenance never ends");
    store.maintain();
  }
  return store;
}

/** Retries a change that is `busy`, with one slice of maintenance each time. */
export function insist(store, change) {
  for (let tries = 0; tries < 10; tries++) {
    try {
      return change();
    } catch (error) {
      if (error.code !== "busy") throw error;
      if (!store.needsMaintenance) throw new Error("busy, yet wants no maintenance");
      for (let slices = 2 ** (2 * tries); slices > 0 && store.needsMaintenance; slices--) store.maintain();
    }
  }
  throw new Error("busy for ever");
}

export function fresh(Store, sectors) {
  const rig = new Rig(blank(sectors));
  return [settle(new Store(rig.partition)), rig];
}

/** The result of `read`, or "damaged". */
export function orDamaged(read) {
  try {
    return read();
  } catch (error) {
    if (error.code === "damaged") return "damaged";
    throw error;
  }
}

export function card(uid, changes = {}) {
  const plain = { enabled: true, unbound: false, schedule: 0, fromDay: undefined, untilDay: undefined };
  return { uid, name: `Holder ${uid};`, ...plain, ...changes };
}

export function replaceAll(list, cards) {
  const replacement = list.replace();
  try {
    for (const each of cards) insist(list, () => replacement.add(each));
    insist(list, () => replacement.commit());
  } finally {
    replacement.abort();
  }
}

export const range = (length, make = (i) => i) => Array.from({ length }, (_, i) => make(i));
