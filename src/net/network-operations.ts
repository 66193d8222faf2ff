import type { Arguments } from "../operations/arguments.js";
import { type Call, networkOf, operations } from "../operations/operation.js";
import type { Network } from "./network.js";

function getNetwork(call: Call<Network>): unknown {
  const { settings, up, address, setup } = networkOf(call);
  return { ...settings.shown, up, address: address ?? null, setup: setup.open };
}

function setNetwork(call: Call<Network>, changes: Arguments): unknown {
  networkOf(call).change(changes);
  const detail = `network ${Object.keys(changes).join(" ")}`;
  call.controller.unit.recorder.note({ type: "admin", action: "settings", by: call.by, detail });
  return getNetwork(call);
}

export const NETWORK_OPERATIONS = operations({
  getNetwork: { method: "GET", path: "/api/network", role: "admin", run: getNetwork },
  setNetwork: {
    method: "PATCH",
    path: "/api/network",
    role: "admin",
    fields: ["ssid", "password", "hostName", "timeServer"],
    run: setNetwork,
  },
});
