/** Reads a world's state without affecting it. Flash is read from memory directly, so no simulated time passes. */

import { offlinePartition } from "../../../offline/flash.js";
import { type Fields, describeRecord, readRecords } from "../../../src/core/events.js";
import { DEFAULT_SETTINGS } from "../../../src/core/settings.js";
import { orElse } from "../../../src/core/storage.js";
import { Door } from "../../../src/door/door.js";
import { formatUid } from "../../../src/mifare/uid.js";
import { openPayment } from "../../../src/operations/till-operations.js";
import { CardList, Ledger } from "../../../src/store/index.js";
import { Till } from "../../../src/till/till.js";
import { balanceOn, uidOf } from "../../credentials.js";
import type { World } from "../../world.js";
import type { BenchCard, BenchState } from "./messages.js";

const RECORDS_SHOWN = 50;

export function stateOf(world: World, snatching: boolean): BenchState {
  const { controller, esp32, reader, toReader } = world;
  const { mode, trust, tillId } = world.lastController?.unit.settings ?? DEFAULT_SETTINGS;
  const application = controller?.application;
  return {
    mode,
    trust,
    tillId,
    booted: controller !== undefined,
    relay: controller?.unit.relay.released ?? false,
    // The module's pin lights its LED when low.
    led: reader.led === "green" || reader.led === "low",
    doorOpen: esp32.input("doorContact"),
    fire: esp32.input("fire"),
    lockdown: application instanceof Door && application.lockdown,
    plugged: toReader.connected,
    noise: toReader.noise,
    snatching,
    alarms: [...(controller?.unit.alarms.active ?? [])],
    payment: application instanceof Till ? (openPayment(application) as Fields | undefined) : undefined,
  };
}

/** A unit's folder may come without the site key. Reading the key then throws. */
function hasSiteKey({ siteKey }: World): boolean {
  try {
    return siteKey.key.length > 0;
  } catch {
    return false;
  }
}

export function cardsOf(world: World): BenchCard[] {
  const { mode, purseSector } = world.lastController?.unit.settings ?? DEFAULT_SETTINGS;
  const list = orElse(() => new CardList(offlinePartition(world.esp32.hardware.flash.cards)), undefined);
  const showsBalances = mode === "till" && hasSiteKey(world);
  return [...world.cards].map(([name, card]) => {
    const entry = orElse(() => list?.find(uidOf(card)), undefined);
    return {
      name,
      uid: formatUid(uidOf(card)),
      onReader: world.reader.cards.includes(card),
      listing: entry ? (entry.enabled ? "listed" : "revoked") : "unlisted",
      balance: showsBalances ? balanceOn(card, world.siteKey, purseSector) : undefined,
    };
  });
}

export function latestRecords(world: World): Fields[] {
  const records: Fields[] = [];
  orElse(() => {
    const ledger = new Ledger(offlinePartition(world.esp32.hardware.flash.ledger));
    for (const record of readRecords(ledger, { backward: true }))
      if (records.push(describeRecord(record)) === RECORDS_SHOWN) break;
  }, undefined);
  return records;
}
