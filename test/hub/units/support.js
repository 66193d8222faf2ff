/** What the tests of units share. */

import { blankFlash } from "#offline/flash";
import { rolloutService } from "#hub/units/rollout";
import { unitsService } from "#hub/units/units";
import { LanBridge } from "#sim/node/lan-bridge";
import { describeRecord, readRecords } from "#src/core/events";
import { startFirmware } from "#src/firmware";
import { NEW } from "../../update/support.js";
import { until } from "../support/hub.js";

export const [ANN, BOB] = ["1BEC07EC", "2BEC07EC"];
export const BY_UID = { settings: { trust: "uid" } };
export const BOARD_PASSWORD = "the board's own password";

export const unitsOf = (site) => site.hub.service(unitsService);
export const healthOf = (site, name) => site.admin.get(`/api/units/${unitsOf(site).named(name).id}`);

export function supplierOf(cards) {
  return (_, uids = [...cards.keys()]) =>
    uids.filter((uid) => cards.has(uid)).map((uid) => ({ uid, name: "", enabled: cards.get(uid) }));
}

/** Stands in for the members. */
export function supplyCards(site, cards = new Map([[ANN, true]])) {
  const units = unitsOf(site);
  units.supply("cards", supplierOf(cards));
  units.changed("cards", [...cards.keys()]);
  return cards;
}

export function setCard(site, cards, uid, enabled) {
  cards.set(uid, enabled);
  unitsOf(site).changed("cards", [uid]);
}

export async function reasonAt(board, uid) {
  return (await board.tap(uid)).find(({ event }) => event === "access").reason;
}

export function ledgerAt({ world }) {
  return Array.from(readRecords(world.lastController.unit.storage.ledger), describeRecord);
}

export function recordsAtHub({ hub }, { id }) {
  const rows = hub.db.all("SELECT json FROM records WHERE unit_id = ? ORDER BY seq, id", id);
  return rows.map(({ json }) => JSON.parse(json, (name, value) => (name === "ledgerId" ? undefined : value)));
}

export function withoutLedgerId(records) {
  return JSON.parse(JSON.stringify(records, (name, value) => (name === "ledgerId" ? undefined : value)));
}

/** Gives the address at which the board serves its own API. */
export async function serveBoard(t, board) {
  const bridge = await LanBridge.open({ host: "127.0.0.1", port: 0 });
  t.teardown(() => bridge.close());
  board.serveOn(bridge);
  return bridge.url;
}

/** A board as it comes from flashing: it has a password, and knows no site. */
export async function freshBoard(t, site, label = "fresh") {
  const board = site.simulate({ id: 99, name: label, flashSize: "8mb" }, { flash: blankFlash("8mb") });
  await board.call("setPassword", { role: "admin", password: BOARD_PASSWORD });
  return { board, address: await serveBoard(t, board), password: BOARD_PASSWORD };
}

export function untilOnline(site, name) {
  return until(async () => (await healthOf(site, name)).online);
}

export const versionAt = ({ world }) => world.lastController.unit.board.build.version;

/** On this board the new firmware cannot open its cards. */
export const FAILS_TRIAL = {
  startFirmware(board, ...rest) {
    const flash = { open: ({ path }) => board.flash.open({ path: path === "cards" ? "none" : path }) };
    startFirmware(board.build.version === NEW ? { ...board, flash } : board, ...rest);
  },
};

/** Lets the hub send firmware to these doors. `options` are a door's further options for the simulator. */
export async function updatableDoors(t, site, doors) {
  for (const [name, options] of Object.entries(doors)) {
    const { id } = unitsOf(site).add({ name, kind: "door" });
    const address = await serveBoard(t, site.simulate(name, options));
    site.hub.db.run("UPDATE units SET address = ? WHERE id = ?", address, id);
  }
  await site.settled();
}

/** Waits for the rollout to pause or end. It hurries each unit through its trial of the new firmware. */
export function rolloutResult(site) {
  return until(() => {
    const { progress } = site.hub.service(rolloutService);
    const step = progress?.steps.find(({ state }) => state === "restarting");
    if (step) site.units[step.name].hurry(250);
    return progress && progress.state !== "running" && progress;
  });
}
