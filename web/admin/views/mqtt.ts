import type { MqttSettings } from "../../../src/net/mqtt/mqtt-settings.js";
import { notify, report } from "../../shared/actions.js";
import { element, setText } from "../../shared/dom.js";
import { call, get } from "../api.js";
import { type Values, checkbox, form, input, panel, textArea } from "../forms.js";
import type { Unit } from "../unit.js";

interface Mqtt extends Omit<MqttSettings, "password"> {
  connected: boolean;
  error: string | null;
  listError: string | null;
}

function stateText({ host, connected, error, listError }: Mqtt): string {
  if (!host) return "Off. A broker brings this unit to Home Assistant, and together with a site's others.";
  if (!connected) return error ? `Not connected: ${error}` : "Connecting…";
  return listError ? `Connected. The site's card list was not taken: ${listError}` : "Connected.";
}

export async function mqttPanel(unit: Unit, owner: Element): Promise<HTMLElement> {
  const mqtt = await get<Mqtt>("mqtt");
  const state = element("p", { role: "status" }, stateText(mqtt));
  const show = (latest: Mqtt): void => setText(state, stateText(latest));
  unit.watch(
    owner,
    (news) => news.some(({ event }) => event === "mqtt") && get<Mqtt>("mqtt").then(show, report),
  );
  async function save({ port, password, tls, commands, lists, hub, ...texts }: Values): Promise<void> {
    const switches = {
      tls: Boolean(tls),
      commands: Boolean(commands),
      lists: Boolean(lists),
      hub: Boolean(hub),
    };
    const secret = texts.user ? password || undefined : "";
    // The unit forgets the password if the certificate changes, and a form may change its line ends.
    const ca = texts.ca.replace(/\s/g, "") === mqtt.ca.replace(/\s/g, "") ? mqtt.ca : texts.ca;
    show(
      Object.assign(
        mqtt,
        await call("PATCH", "mqtt", { ...texts, ...switches, ca, port: Number(port), password: secret }),
      ),
    );
    notify("MQTT saved");
  }
  const text = (
    label: string,
    name: "host" | "unit" | "user" | "prefix" | "discovery",
    hint?: string,
  ): HTMLElement => input(label, name, { value: mqtt[name], autocapitalize: "none" }, hint);
  const fields = [
    text("Broker", "host", "Empty turns MQTT off."),
    input(
      "Port",
      "port",
      { type: "number", min: "0", max: "65535", value: `${mqtt.port || ""}` },
      "Empty for the usual one.",
    ),
    text("This unit's name", "unit", "For the broker: one that no other unit has."),
    text("User", "user"),
    input(
      "Broker password",
      "password",
      { type: "password", autocomplete: "new-password" },
      "Empty keeps it, unless the broker changes.",
    ),
    text("Topic prefix", "prefix"),
    text("Home Assistant's prefix", "discovery", "Empty turns discovery off."),
    textArea("Certificate authority", "ca", mqtt.ca, "For TLS, in PEM."),
    element(
      "div",
      "",
      checkbox("Use TLS", "tls", mqtt.tls),
      checkbox("Take the site's card list", "lists", mqtt.lists),
      checkbox("Take cards only from the site's hub", "hub", mqtt.hub),
      checkbox("Obey remote commands", "commands", mqtt.commands),
    ),
  ];
  return panel("MQTT", state, form(fields, "Save MQTT", save));
}
