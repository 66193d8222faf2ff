import { type Arguments, type Call, networkOf, operations } from "../operations/operation.js";

function getNetwork(call: Call): unknown {
  const { settings, up, address, setup } = networkOf(call);
  return { ...settings.shown, up, address: address ?? null, setup: setup.open };
}

function setNetwork(call: Call, changes: Arguments): unknown {
  networkOf(call).change(changes);
  const detail = `network ${Object.keys(changes).join(" ")}`;
  call.controller.unit.journal.note({ type: "admin", action: "settings", by: call.by, detail });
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
