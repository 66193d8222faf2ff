import { checkBoolean, checkInteger } from "../../check.js";
import { checkHostName } from "../common/network-settings.js";
import type { DocumentShape } from "../common/settings-document.js";
import { checkPrefix, isUnitName } from "./topics.js";

export interface MqttSettings {
  /** Empty turns MQTT off. */
  host: string;
  /** 0 is the usual one: 1883, or 8883 with TLS. */
  port: number;
  tls: boolean;
  /** In PEM. */
  ca: string;
  user: string;
  password: string;
  /** The site's topics begin with it. */
  prefix: string;
  unit: string;
  keepAliveSeconds: number;
  commands: boolean;
  lists: boolean;
  /** A hub runs the unit, which then takes cards and acknowledgements only under its own key. */
  hub: boolean;
  /** Home Assistant's discovery prefix. Empty turns discovery off. */
  discovery: string;
}

const MAX_CREDENTIAL = 128;
const MAX_CERTIFICATE = 2400;
const PEM_BEGIN = "-----BEGIN CERTIFICATE-----";
const PEM_END = "-----END CERTIFICATE-----";

function checkCredential(name: string, value: unknown): void {
  if (typeof value === "string" && value.length <= MAX_CREDENTIAL && !/[^ -~]/.test(value)) return;
  throw new RangeError(`${name} is at most ${MAX_CREDENTIAL} ASCII characters`);
}

/** Gives the base64 of the one certificate in a PEM text. */
export function certificateIn(pem: unknown): string {
  const text = typeof pem === "string" && pem.length <= MAX_CERTIFICATE ? pem.trim() : "";
  const base64 = text.slice(PEM_BEGIN.length, -PEM_END.length).replace(/\s/g, "");
  if (text.startsWith(PEM_BEGIN) && text.endsWith(PEM_END) && base64 && !/[^A-Za-z\d+/=]/.test(base64))
    return base64;
  throw new RangeError(`ca is one certificate in PEM, of at most ${MAX_CERTIFICATE} characters`);
}

function checkUnit(unit: unknown): void {
  if (unit !== "" && !isUnitName(unit)) throw new RangeError("unit is 1 to 32 letters, digits, - and _");
}

export const MQTT_DOCUMENT: DocumentShape<MqttSettings> = Object.freeze({
  name: "mqtt",
  defaults: Object.freeze({
    host: "",
    port: 0,
    tls: false,
    ca: "",
    user: "",
    password: "",
    prefix: "wicket",
    unit: "",
    keepAliveSeconds: 30,
    commands: false,
    lists: true,
    hub: false,
    discovery: "homeassistant",
  }),
  checks: Object.freeze({
    host: (value: unknown) => checkHostName("host", value),
    port: (value: unknown) => checkInteger("port", value, 0, 65535),
    tls: (value: unknown) => checkBoolean("tls", value),
    ca: (value: unknown) => value === "" || certificateIn(value),
    user: (value: unknown) => checkCredential("user", value),
    password: (value: unknown) => checkCredential("password", value),
    prefix: (value: unknown) => checkPrefix("prefix", value),
    unit: checkUnit,
    keepAliveSeconds: (value: unknown) => checkInteger("keepAliveSeconds", value, 10, 600),
    commands: (value: unknown) => checkBoolean("commands", value),
    lists: (value: unknown) => checkBoolean("lists", value),
    hub: (value: unknown) => checkBoolean("hub", value),
    discovery: (value: unknown) => value === "" || checkPrefix("discovery", value),
  }),
  secrets: Object.freeze(["password"] as const),
});

/** What no single field can show. */
export function checkComplete({ host, unit, tls, ca, user, password }: MqttSettings): void {
  if (!host) return;
  if (!unit) throw new RangeError('give this unit a name that no other has, such as "unit": "front"');
  if (tls && !ca) throw new RangeError("tls needs ca, the certificate that signed the broker's");
  if (password && !user) throw new RangeError("a password needs a user");
}
