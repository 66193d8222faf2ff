/** A hub with simulated doors and tills, which run the real firmware and reach its broker over loopback. */

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { SimulatedUnit, Wallet } from "#hub/demo/simulated-unit";
import { unitsService } from "#hub/units/units";
import { openHub, until } from "./support/hub.js";

function planUnits(folder, doors, tills, settings) {
  const path = join(folder, "site.json");
  const plan = JSON.parse(readFileSync(path, "utf8"));
  Object.assign(plan.settings, settings);
  plan.doors = Object.fromEntries(doors.map((name) => [name, {}]));
  plan.tills = Object.fromEntries(tills.map((name, index) => [name, { tillId: index + 1 }]));
  writeFileSync(path, JSON.stringify(plan));
}

/** The console asks for a card a moment before the till has its order. */
export async function tapForOrder(till, uid) {
  await until(async () => (await till.call("getStatus")).till.operation);
  return till.tap(uid);
}

/** Takes `openHub`'s options too. `site.restart()` changes `site` itself, and the units follow. */
export async function startSite(t, { doors = ["front"], tills = [], settings, prepare, ...options } = {}) {
  const [wallet, boards, faults] = [new Wallet(), new Set(), []];
  const opened = await openHub(t, {
    ...options,
    prepare: (folder) => (planUnits(folder, doors, tills, settings), prepare?.(folder)),
  });
  t.teardown(() => boards.forEach((board) => board.stop()));
  const site = { ...opened, units: {}, restart, card, simulate, settled };
  const service = () => site.hub.service(unitsService);

  async function restart(...args) {
    Object.assign(site, await opened.restart(...args), { restart });
    for (const board of boards) board.brokerPort = service().switchboard.broker.endpoint.port;
    return site;
  }

  function card(uid, { issued = false } = {}) {
    return issued ? wallet.issue(uid, site.hub, [...boards][0].world, site.hub.now()) : wallet.card(uid);
  }

  /** Starts a board as the unit of this name, or as one that the hub lacks. `world` are the simulator's options. */
  function simulate(name, world) {
    const isKnown = typeof name === "string";
    const board = new SimulatedUnit(site.hub, isKnown ? service().named(name) : name, world);
    board.start((error) => faults.push(error));
    board.tap = (uid) => board.tapCard(wallet.card(uid));
    boards.add(board);
    if (isKnown) site.units[name] = board;
    return board;
  }

  function isSettled(board) {
    const contact = service().switchboard.contactOf(service().get(board.id));
    if (!board.isPlugged) return !contact?.online;
    const lastSeq = board.world.controller?.unit.storage.ledger.nextSeq - 1;
    const sql = "SELECT 1 FROM ledgers WHERE unit_id = ? AND name = ? AND last_seq = ?";
    return (
      contact?.online &&
      contact.upkeep.isDone &&
      service().feed.hasHeard(contact) &&
      site.hub.db.get(sql, board.id, contact.state.ledger?.id, lastSeq)
    );
  }

  async function settled() {
    await until(() => {
      const boards = Object.values(site.units);
      // The pause grows for as long as a unit was cut off, and so would depend on the machine's speed.
      for (const board of boards) if (board.isPausing) board.hurry(100);
      return faults.length > 0 || boards.every(isSettled);
    });
    if (faults.length > 0) throw faults[0];
  }

  for (const name of [...doors, ...tills]) simulate(name);
  await settled();
  return site;
}
