import { encodeUtf8 } from "../../utf8.js";
import type { DocumentShape } from "./settings-document.js";

/** An empty text turns each off. */
export interface NetworkSettings {
  ssid: string;
  password: string;
  /** The name by which browsers reach the unit, besides its address. */
  hostName: string;
  timeServer: string;
}

function checkSsid(ssid: unknown): void {
  if (typeof ssid !== "string" || ssid.length > 32 || encodeUtf8(ssid).length > 32 || ssid.includes("\0"))
    throw new RangeError("ssid is text of at most 32 bytes");
}

function checkWifiPassword(password: unknown): void {
  if (typeof password !== "string" || !/^([ -~]{8,63}|[0-9a-fA-F]{64})?$/.test(password))
    throw new RangeError("a Wi-Fi password is 8 to 63 ASCII characters, 64 hex digits, or empty");
}

export function checkHostName(name: string, value: unknown): void {
  const fits = typeof value === "string" && value.length <= 100;
  if (fits && (value === "" || value.split(".").every((label) => /^[a-z0-9-]{1,63}$/i.test(label)))) return;
  throw new RangeError(`${name} is a host name or IPv4 address of at most 100 characters, or empty`);
}

export function networkDocument(timeServer: string): DocumentShape<NetworkSettings> {
  return {
    name: "network",
    defaults: { ssid: "", password: "", hostName: "", timeServer },
    checks: {
      ssid: checkSsid,
      password: checkWifiPassword,
      hostName: (value) => checkHostName("hostName", value),
      timeServer: (value) => checkHostName("timeServer", value),
    },
    secrets: ["password"],
  };
}
