/** Home Assistant's MQTT discovery: a retained message for each entity. No template holds a user's text. */

import type { Fields } from "../../core/events.js";
import { ALARMS, type AlarmKind } from "../../model/records.js";
import type { Link } from "./link.js";
import { TAP_TYPES } from "./taps.js";
import { nodeId } from "./topics.js";

interface Entity {
  component: "lock" | "binary_sensor" | "event";
  id: string;
  doorOnly?: boolean;
  config: Fields;
}

/** The name, the device class, and whether only a door has it. The reader's alarm shows in its own entity. */
const ALARM_SENSORS: Readonly<Partial<Record<AlarmKind, readonly [string, string, boolean]>>> = Object.freeze(
  {
    forced: Object.freeze(["Forced open", "tamper", true] as const),
    "held-open": Object.freeze(["Held open", "problem", true] as const),
    fire: Object.freeze(["Fire input", "safety", true] as const),
    clone: Object.freeze(["Copied card", "tamper", false] as const),
    storage: Object.freeze(["Storage", "problem", false] as const),
    "ledger-filling": Object.freeze(["Ledger filling", "problem", false] as const),
  },
);

function sensor(id: string, name: string, condition: string, more: Fields, doorOnly?: boolean): Entity {
  const config = { name, value_template: `{{ 'ON' if ${condition} else 'OFF' }}`, ...more };
  return { component: "binary_sensor", id, doorOnly, config };
}

function* entities(link: Link): Generator<Entity> {
  const lock = {
    name: "Lock",
    value_template: "{{ 'LOCKED' if value_json.locked else 'UNLOCKED' }}",
    // The entity keeps the ticket as an attribute, and hands it back with each command.
    json_attributes_topic: link.topic("state"),
    json_attributes_template: "{{ {'ticket': value_json.ticket} | tojson }}",
    command_topic: link.topic("command"),
    command_template: `{"command": "{{ value }}", "ticket": "{{ this.attributes.get('ticket') }}"}`,
    payload_lock: "lock",
    payload_unlock: "unlock",
  };
  yield { component: "lock", id: "lock", doorOnly: true, config: lock };
  yield sensor("door", "Door", "value_json.open", { device_class: "door" }, true);
  yield sensor("lockdown", "Lockdown", "value_json.lockdown", {}, true);
  const diagnostic = { device_class: "problem", entity_category: "diagnostic" };
  yield sensor("reader", "Reader", "value_json.reader != 'up'", diagnostic);
  yield sensor("list", "Card list", "value_json.list and value_json.list.error", diagnostic);
  for (const kind of ALARMS) {
    const [name, device_class, doorOnly] = ALARM_SENSORS[kind] ?? [];
    if (name) yield sensor(kind, name, `'${kind}' in value_json.alarms`, { device_class }, doorOnly);
  }
  // XS cannot stringify what was frozen at preload.
  const tap = { name: "Tap", state_topic: link.topic("tap"), event_types: [...TAP_TYPES] };
  yield { component: "event", id: "tap", config: tap };
}

/** Publishes one entity at each step. An empty message removes one that a till does not have. */
export function* announceEntities(
  link: Link,
  mode: "door" | "till",
  firmware: { version: string; layout: string },
): Generator<void> {
  const { discovery, prefix, unit } = link.settings;
  const node = nodeId(prefix, unit);
  for (const { component, id, doorOnly, config } of discovery ? entities(link) : []) {
    const whole = {
      unique_id: `${node}_${id}`,
      state_topic: link.topic("state"),
      availability_topic: link.topic("availability"),
      device: {
        identifiers: [node],
        name: unit,
        model: `Wicket ${mode}`,
        sw_version: firmware.version,
        hw_version: firmware.layout,
      },
      origin: { name: "Wicket" },
      ...config,
    };
    const text = doorOnly && mode !== "door" ? "" : JSON.stringify(whole);
    link.publish(`${discovery}/${component}/${node}/${id}/config`, text, "retained");
    yield;
  }
}
