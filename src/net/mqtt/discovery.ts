/** Home Assistant's MQTT discovery: a retained message for each entity. No template holds a user's text. */

import type { Fields } from "../../core/events.js";
import { MAX_UNLOCK_SECONDS } from "../../door/timetable.js";
import { ALARMS, type AlarmKind } from "../../model/records.js";
import type { Link } from "./link.js";
import { TAP_TYPES } from "./taps.js";
import { nodeId } from "./topics.js";

interface Entity {
  component: "lock" | "number" | "sensor" | "binary_sensor" | "event";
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

/**
 * The entities that send commands. The ticket stands in their templates, and they are announced anew with each:
 * Home Assistant records every change of a state or an attribute, but none of a template.
 */
export function* controls(link: Link, ticket: string | null): Generator<Entity> {
  const command_topic = link.topic("command");
  const end = `"ticket": "${ticket ?? ""}"}`;
  const lock = {
    name: "Lock",
    value_template: "{{ 'LOCKED' if value_json.locked else 'UNLOCKED' }}",
    command_topic,
    command_template: `{"command": "{{ value }}", ${end}`,
    payload_lock: "lock",
    payload_unlock: "unlock",
  };
  yield { component: "lock", id: "lock", doorOnly: true, config: lock };
  const unlockFor = {
    name: "Unlock for",
    value_template: "{{ value_json.unlockedMinutes }}",
    command_topic,
    command_template: `{"command": {% if value >= 1 %}"unlock", "seconds": {{ 60 * (value | int) }}{% else %}"lock"{% endif %}, ${end}`,
    min: 0,
    max: MAX_UNLOCK_SECONDS / 60,
    mode: "box",
    unit_of_measurement: "min",
  };
  yield { component: "number", id: "unlock-for", doorOnly: true, config: unlockFor };
}

/** The entities that only show something. */
export function* indicators(link: Link): Generator<Entity> {
  const state_topic = link.topic("result");
  // The sensor says why. The event also shows a second refusal for the same reason.
  const outcome = {
    name: "Last command",
    state_topic,
    value_template: "{{ 'Done' if value_json.ok else ('Refused: ' ~ value_json.error)[:255] }}",
  };
  yield { component: "sensor", id: "last-command", doorOnly: true, config: outcome };
  const command = {
    name: "Command",
    state_topic,
    event_types: ["done", "refused"],
    value_template:
      "{{ {'event_type': 'done' if value_json.ok else 'refused', 'command': value_json.get('command'), 'reason': value_json.get('error')} | tojson }}",
  };
  yield { component: "event", id: "command", doorOnly: true, config: command };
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
  entities: Iterable<Entity>,
  mode: "door" | "till",
  firmware: { version: string; layout: string },
): Generator<void> {
  const { discovery, prefix, unit } = link.settings;
  const node = nodeId(prefix, unit);
  for (const { component, id, doorOnly, config } of discovery ? entities : []) {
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
