import type { Arguments } from "../../operations/arguments.js";
import { type Call, networkOf, operations } from "../../operations/operation.js";
import { MQTT_DOCUMENT } from "./mqtt-settings.js";
import type { Mqtt } from "./mqtt.js";

type MqttCall = Call<{ readonly mqtt: Mqtt }>;

function getMqtt(call: MqttCall): unknown {
  return networkOf(call).mqtt.status;
}

function setMqtt(call: MqttCall, changes: Arguments): unknown {
  networkOf(call).mqtt.change(changes);
  const detail = `mqtt ${Object.keys(changes).join(" ")}`;
  call.controller.unit.recorder.note({ type: "admin", action: "settings", by: call.by, detail });
  return getMqtt(call);
}

export const MQTT_OPERATIONS = operations({
  getMqtt: { method: "GET", path: "/api/mqtt", role: "admin", run: getMqtt },
  setMqtt: {
    method: "PATCH",
    path: "/api/mqtt",
    role: "admin",
    fields: Object.keys(MQTT_DOCUMENT.defaults),
    run: setMqtt,
  },
});
