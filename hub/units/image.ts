/** The flash that makes a board one of the hub's units. */

import { zipSync } from "fflate";
import { sortedByUid } from "../../desk/lists/card.js";
import type { ListedCard } from "../../desk/lists/index.js";
import { writeFlashLine } from "../../desk/site/esptool.js";
import { IMAGE_PARTITIONS, buildImage } from "../../desk/site/image.js";
import type { Site } from "../../desk/site/site.js";
import { UnitFlash } from "../../desk/site/unit-flash.js";
import type { FlashMemory } from "../../offline/flash.js";
import { finishMaintenance, withMaintenance } from "../../offline/maintenance.js";
import { Schedules } from "../../src/core/schedules.js";
import { SettingsDocument } from "../../src/net/common/settings-document.js";
import { MQTT_DOCUMENT, type MqttSettings, checkComplete } from "../../src/net/mqtt/mqtt-settings.js";
import { holidaysFromJson, spansFromJson } from "../../src/operations/setup-operations.js";
import { accountOf, topicPrefix } from "../broker/broker.js";
import { Refusal } from "../http/refusal.js";
import type { Hub } from "../hub.js";
import { withDisabled } from "./bars.js";
import { type Unit, unitsService } from "./units.js";

/** `host` is the broker as the unit can reach it. */
export function mqttSettingsOf(hub: Hub, unit: Unit, host: string): Partial<MqttSettings> {
  const { port, ca = "", names } = hub.service(unitsService).switchboard.broker.endpoint;
  const { user, password } = accountOf(hub, unit);
  const tls = hub.options.broker?.startsWith("mqtts:") ?? ca !== "";
  if (tls && !ca)
    throw new Refusal(409, "A board needs the broker's certificate. Start the hub with --broker-ca.");
  if (names && !names.includes(host.toLowerCase()))
    throw new Refusal(
      400,
      `The broker's certificate lacks this name. Start the hub with --name ${host}`,
      "host",
    );
  return { host, port, tls, ca, user, password, prefix: topicPrefix(hub), unit: user, lists: true };
}

/** The site with the hours that this unit should hold. */
export function siteFor(hub: Hub, unit: Unit): Site {
  const calendar = hub.service(unitsService).suppliers.calendar(unit);
  const schedules = calendar.schedules.reduce(
    (all, { name, spans }) => all.with(name, spansFromJson(spans)),
    new Schedules(),
  );
  return { ...hub.site, schedules, holidays: holidaysFromJson(calendar.holidays) };
}

/**
 * A lockdown is kept beside the ledger's id, in a partition that no image may overwrite. So the image of a door in
 * lockdown lets nobody in, and the hub sends cards and hours once the board is in lockdown itself.
 */
function shutImage(site: Site, unit: Unit, cards: ListedCard[]): FlashMemory {
  const schedules = site.schedules.all.reduce((all, { name }) => all.with(name, []), site.schedules);
  const barred = cards.filter(({ enabled }) => !enabled);
  return buildImage({ ...site, schedules }, unit, barred);
}

export function imageOf(hub: Hub, unit: Unit, host: string): FlashMemory {
  const [site, { feed, bars, lockdowns }] = [siteFor(hub, unit), hub.service(unitsService)];
  const cards = sortedByUid(withDisabled(feed.cardsFor(unit) ?? [], bars.at(unit.id)));
  const build = unit.kind === "door" && lockdowns.standing().has(unit.id) ? shutImage : buildImage;
  const { memory, storage } = new UnitFlash(build(site, unit, cards));
  const mqtt = { ...mqttSettingsOf(hub, unit, host), hub: true };
  withMaintenance(storage, () => new SettingsDocument(storage, MQTT_DOCUMENT).change(mqtt, checkComplete));
  finishMaintenance(storage);
  return memory;
}

/** The image's files, with the command that flashes them. */
export function imageArchive(unit: Unit, image: FlashMemory): Uint8Array {
  const files = IMAGE_PARTITIONS.map((name): [typeof name, string] => [name, `${name}.bin`]);
  const steps = `These files make a board with the ${unit.flashSize} layout the ${unit.kind} "${unit.name}".
They hold its keys and the members' names: delete them afterwards.

1. Connect a board that has Wicket's present firmware, and run this in the folder of these files:

   ${writeFlashLine(unit.flashSize, files)}

2. Join the board to your Wi-Fi, and give it a password. It then finds the hub by itself.
${unit.kind === "door" ? "\nIf these files were made during a lockdown, the door opens for no card until it has found the hub.\n" : ""}`;
  return zipSync({
    "README.txt": Buffer.from(steps),
    ...Object.fromEntries(files.map(([name, file]) => [file, image[name]])),
  });
}
