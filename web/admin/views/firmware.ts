import { element } from "../../shared/dom.js";
import { get } from "../api.js";
import { hint, panel } from "../forms.js";

interface Firmware {
  version: string;
  layout: string;
  overNetwork: boolean;
  key: string | null;
  state: keyof typeof STATES;
  outcome: { version: string; installed: boolean } | null;
}

const STATES = {
  idle: "",
  receiving: "An update is being received.",
  restarting: "An update is ready. The unit restarts as soon as nobody is using it.",
  "on-trial": "This version is new, and is proving itself.",
};

function howToUpdate({ overNetwork, key }: Firmware): string {
  if (!overNetwork)
    return "This unit has one slot for firmware, so it is updated over USB. Flash it without erasing, and its cards and records are kept.";
  return key
    ? 'To update it, run "wicket update" on the computer that has the site\'s folder.'
    : 'Before it can be updated, run "wicket keys" to give it the site\'s update key.';
}

export async function firmwarePanel(): Promise<HTMLElement> {
  const firmware = await get<Firmware>("firmware");
  const { version, layout, state, outcome } = firmware;
  const undone =
    outcome?.installed === false ? `The update to ${outcome.version} failed, and was undone.` : "";
  return panel(
    "Firmware",
    element("p", "", `Version ${version}, layout ${layout}. ${STATES[state] || undone}`),
    hint(howToUpdate(firmware)),
  );
}
