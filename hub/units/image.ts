/** The flash that makes a board one of the hub's units. */

import { sortedByUid } from "../../desk/lists/card.js";
import { buildImage } from "../../desk/site/image.js";
import { UnitFlash } from "../../desk/site/unit-flash.js";
import type { FlashMemory } from "../../offline/flash.js";
import { finishMaintenance, withMaintenance } from "../../offline/maintenance.js";
import { Schedules } from "../../src/core/schedules.js";
import { SettingsDocument } from "../../src/net/common/settings-document.js";
import { MQTT_DOCUMENT, type MqttSettings, checkComplete } from "../../src/net/mqtt/mqtt-settings.js";
import { holidaysFromJson, spansFromJson } from "../../src/operations/setup-operations.js";
import { accountOf, topicPrefix } from "../broker/broker.js";
import type { Hub } from "../hub.js";
import { type Unit, unitsService } from "./units.js";

/** `host` is the broker as the unit can reach it. */
export function mqttSettingsOf(hub: Hub, unit: Unit, host: string): Partial<MqttSettings> {
  const { port, ca = "" } = hub.service(unitsService).switchboard.broker.endpoint;
  const { user, password } = accountOf(hub, unit);
  const tls = hub.options.broker?.startsWith("mqtts:") ?? false;
  return { host, port, tls, ca, user, password, prefix: topicPrefix(hub), unit: user, lists: true };
}

export function imageOf(hub: Hub, unit: Unit, host: string): FlashMemory {
  const { suppliers, feed } = hub.service(unitsService);
  const calendar = suppliers.calendar();
  const schedules = calendar.schedules.reduce(
    (all, { name, spans }) => all.with(name, spansFromJson(spans)),
    new Schedules(),
  );
  const site = { ...hub.site, schedules, holidays: holidaysFromJson(calendar.holidays) };
  const { memory, storage } = new UnitFlash(buildImage(site, unit, sortedByUid(feed.cardsFor(unit) ?? [])));
  const mqtt = { ...mqttSettingsOf(hub, unit, host), hub: true };
  withMaintenance(storage, () => new SettingsDocument(storage, MQTT_DOCUMENT).change(mqtt, checkComplete));
  finishMaintenance(storage);
  return memory;
}
