/** Makes a board on the network one of the hub's units, through the board's own API. */

import { createSocket } from "node:dgram";
import { once } from "node:events";
import { networkInterfaces } from "node:os";
import { cardsOf } from "../../desk/client/list-target.js";
import { sendSiteSettings, sendUnitKeys, sendUpdateKey } from "../../desk/client/send-keys.js";
import { UnitClient, UnitRefusal } from "../../desk/client/unit-client.js";
import { InputError } from "../../desk/errors.js";
import { FLASH_SIZES } from "../../desk/site/plan.js";
import { messageOf } from "../../src/check.js";
import type { Settings } from "../../src/core/settings.js";
import type { MqttSettings } from "../../src/net/mqtt/mqtt-settings.js";
import type { FlashSize } from "../../src/store/index.js";
import { nameOnBroker } from "../broker/broker.js";
import { isLoopback } from "../http/origin.js";
import { Refusal } from "../http/refusal.js";
import type { Hub } from "../hub.js";
import { mqttSettingsOf, siteFor } from "./image.js";
import { TOKEN_NAME } from "./old-board.js";
import type { UnitKind } from "./register.js";
import { type Unit, unitsService } from "./units.js";
import { CHORES } from "./upkeep.js";
import { WITHHELD } from "./whole-lists.js";

const EVERY_ADDRESS = ["0.0.0.0", "::"];
const DISCARD_PORT = 9;

export interface Board {
  client: UnitClient;
  settings: Settings;
  flashSize: FlashSize | undefined;
  mqtt: Partial<MqttSettings>;
  /** The broker's address as this board can reach it. */
  brokerHost: string;
}

/** The addresses at which units may find the broker, the likeliest first. */
export function brokerHosts(hub: Hub): string[] {
  const { host } = hub.service(unitsService).switchboard.broker.endpoint;
  const isHere = EVERY_ADDRESS.includes(host) || (hub.options.broker !== undefined && isLoopback(host));
  const addresses = Object.values(networkInterfaces()).flatMap((list) => list ?? []);
  const own = addresses
    .filter(({ family, internal }) => family === "IPv4" && !internal)
    .map(({ address }) => address);
  return isHere ? [...own, "127.0.0.1"] : [host];
}

/** Connecting a UDP socket sends nothing, and shows which of this computer's addresses faces that host. */
async function addressFacing(host: string): Promise<string> {
  const socket = createSocket("udp4");
  try {
    socket.connect(DISCARD_PORT, host);
    await once(socket, "connect");
    return socket.address().address;
  } finally {
    socket.close();
  }
}

async function brokerHostFor(hub: Hub, client: UnitClient): Promise<string> {
  const [hosts, facing] = [brokerHosts(hub), await addressFacing(new URL(client.name).hostname)];
  if (hosts.includes(facing)) return facing;
  if (!isLoopback(hosts[0]) || isLoopback(facing)) return hosts[0];
  throw new Refusal(
    409,
    "The hub listens for units only on this computer. Start it again with --broker-listen 0.0.0.0:1883 added to its command.",
  );
}

function clientAt(address: string): UnitClient {
  try {
    return new UnitClient(address.includes("://") ? address : `http://${address}`);
  } catch {
    throw new Refusal(
      400,
      "Give the address at which you open the unit's own page, such as 192.168.1.20.",
      "address",
    );
  }
}

/** Signs in at the board, and makes sure that it may become this unit before `work` changes anything. */
export async function withBoard<T>(
  hub: Hub,
  { address, password }: { address: string; password: string },
  { name, kind }: { name: string; kind: UnitKind },
  work: (board: Board) => Promise<T>,
): Promise<T> {
  const client = clientAt(address);
  await client.signIn(password).catch((error) => {
    if (error instanceof InputError)
      throw new Refusal(400, "This is not the unit's admin password.", "password");
    throw new Refusal(502, messageOf(error), error instanceof UnitRefusal ? undefined : "address");
  });
  try {
    const settings = await client.request<Settings>("GET", "settings");
    const mqtt = await client.request<Board["mqtt"]>("GET", "mqtt");
    const { firmware } = await client.request<{ firmware?: { layout: string } }>("GET", "status");
    const units = hub.service(unitsService);
    const other = units.all().find((it) => nameOnBroker(it.name) === mqtt.unit && it.name !== name);
    if (other && units.isOnline(other.id))
      throw new Refusal(409, `That is the ${other.kind} ${other.name}. Check the address.`, "address");
    // A till lists every member, and as a door would open for them all.
    if (settings.mode === "till" && kind === "door")
      throw new Refusal(
        409,
        "That board is a till. To use it as a door, give it an image instead.",
        "address",
      );
    const flashSize = FLASH_SIZES.find((size) => size === firmware?.layout);
    return await work({ client, settings, flashSize, mqtt, brokerHost: await brokerHostFor(hub, client) });
  } catch (error) {
    throw error instanceof Refusal || error instanceof RangeError
      ? error
      : new Refusal(502, messageOf(error));
  } finally {
    await client.signOut().catch(() => undefined);
  }
}

/** The hub's list is about to replace the board's, and must not let in a card that the board has revoked. */
async function keepRevocations(hub: Hub, unit: Unit, client: UnitClient): Promise<void> {
  const { bars, feed } = hub.service(unitsService);
  const revoked = (await cardsOf(client)).cards
    .filter(({ enabled, name }) => !enabled && name !== WITHHELD)
    .map(({ uid }) => uid);
  const listed = new Map(feed.cardsFor(unit)?.map(({ uid, enabled }) => [uid, enabled]));
  const admitted = revoked.filter((uid) => listed.get(uid) ?? unit.kind === "till");
  hub.db.transaction(() => {
    bars.keep(unit.id, admitted);
    feed.changed(admitted);
  });
}

/** That of an earlier connection. */
async function revokeToken(client: UnitClient): Promise<void> {
  await client.request("DELETE", `tokens/${TOKEN_NAME}`).catch((error) => {
    if (!(error instanceof UnitRefusal)) throw error;
  });
}

/** The broker carries no hours to such firmware, and it refuses a whole list that names a schedule which it lacks. */
async function setUpOldBoard(hub: Hub, unit: Unit, { client, settings }: Board): Promise<void> {
  const { old, upkeep } = hub.service(unitsService).contactOf(unit);
  const forced = ["zone", ...(old.hasNewUnlockSchedule ? ["unlockSchedule"] : [])];
  // It keeps its other settings, and refuses one that it does not know.
  const given = Object.entries(unit.settings).filter(
    ([name]) => forced.includes(name) || !(name in settings),
  );
  await sendSiteSettings(client, siteFor(hub, unit), {
    ...unit,
    settings: Object.fromEntries(given) as Settings,
  });
  await client.request("PUT", "clock", { time: new Date(hub.now() * 1000).toISOString() });
  const { token } = await client.request<{ token: string }>("POST", "tokens", {
    name: TOKEN_NAME,
    role: "admin",
  });
  old.connect(token, (await client.request<Settings>("GET", "settings")).unlockSchedule);
  upkeep.redo(...CHORES);
}

/** Gives the board the unit's keys, and the way to the broker. Returns warnings. */
export async function connectBoard(hub: Hub, unit: Unit, board: Board): Promise<string[]> {
  const { client, mqtt, brokerHost } = board;
  const site = siteFor(hub, unit);
  const signs = "hub" in mqtt;
  // Before its keys, with which it would open for the cards that it lists.
  if (unit.kind === "door" && hub.service(unitsService).lockdowns.standing().has(unit.id))
    await client.request("PUT", "door/lockdown", { on: true });
  await keepRevocations(hub, unit, client);
  await sendUnitKeys(client, site, unit);
  const warnings = await sendUpdateKey(client, site);
  const { old } = hub.service(unitsService).contactOf(unit);
  if (!signs || old.hasToken) await revokeToken(client);
  hub.db.run("UPDATE units SET address = ? WHERE id = ?", client.name, unit.id);
  if (signs) old.connect(undefined, board.settings.unlockSchedule);
  else {
    await setUpOldBoard(hub, unit, board);
    warnings.push(
      "Its firmware is old, so the hub sends it hours and settings at this address. Have your router keep the address for it, or update it over USB and connect it again.",
    );
  }
  hub.service(unitsService).expectSigning(unit, signs);
  await client.request("PATCH", "mqtt", {
    ...mqttSettingsOf(hub, unit, brokerHost),
    ...(signs ? { hub: true } : { commands: true }),
  });
  return warnings;
}
