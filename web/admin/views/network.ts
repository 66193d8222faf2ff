import { notify, report } from "../../shared/actions.js";
import { element, setText } from "../../shared/dom.js";
import { call, get } from "../api.js";
import { type Values, form, input, panel } from "../forms.js";
import type { Unit } from "../unit.js";

interface Network {
  ssid: string;
  hostName: string;
  timeServer: string;
  up: boolean;
  address: string | null;
}

function stateText({ up, ssid, address }: Network): string {
  if (up) return address ? `Connected, at http://${address}/` : "Connected.";
  return ssid ? `Trying to join ${ssid}…` : "Wi-Fi is off.";
}

export async function networkPanel(unit: Unit, owner: Element): Promise<HTMLElement> {
  let network = await get<Network>("network");
  const state = element("p", { role: "status" }, stateText(network));
  const show = (latest: Network): void => setText(state, stateText((network = latest)));
  unit.watch(
    owner,
    (news) => news.some(({ event }) => event === "network") && get<Network>("network").then(show, report),
  );
  async function save({ password, ...rest }: Values): Promise<void> {
    const keepsPassword = password === "" && rest.ssid === network.ssid;
    show(await call("PATCH", "network", keepsPassword ? rest : { ...rest, password }));
    notify("Network saved");
  }
  const fields = [
    input(
      "Wi-Fi name",
      "ssid",
      { value: network.ssid, autocapitalize: "none" },
      "Empty turns Wi-Fi off, and this page with it.",
    ),
    input(
      "Wi-Fi password",
      "password",
      { type: "password", maxLength: 64, autocomplete: "new-password" },
      "Empty keeps it, unless the name changes.",
    ),
    input(
      "Host name",
      "hostName",
      { value: network.hostName, autocapitalize: "none" },
      "If you reach the unit by a name.",
    ),
    input(
      "Time server",
      "timeServer",
      { value: network.timeServer, autocapitalize: "none" },
      "For NTP. Empty turns it off.",
    ),
  ];
  return panel("Network", state, form(fields, "Save network", save));
}
