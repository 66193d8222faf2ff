/** Switches and faults. Each is a step that could also be typed at the simulator's prompt. */

import type { BenchState } from "../../host-sim/node/bench/messages.js";
import { button } from "../shared/actions.js";
import { type Child, byId, element, redrawing } from "../shared/dom.js";
import { money } from "../shared/money.js";
import { cashier, modeSteps, openPayment, order, run } from "./simulator.js";

const SALE = 250;
const TOP_UP = 1000;
const PART_REFUND = 100;
const PAYOUT = 500;
const NOISE = 0.02;

type Switches = Omit<BenchState, "relay" | "led" | "booted" | "alarms" | "payment">;

const step = (text: string, line: string): HTMLElement => button(text, () => run(line));

function toggle(text: string, on: boolean, flip: () => unknown): HTMLElement {
  const made = button(text, flip);
  made.setAttribute("aria-pressed", String(on));
  return made;
}

function group(title: string, ...controls: Child[]): HTMLElement {
  return element(
    "div",
    { className: "group", role: "group", "aria-label": title },
    element("h2", "", title),
    element("div", "row", ...controls),
  );
}

function doorGroup({ doorOpen, fire, lockdown, trust }: Switches): HTMLElement {
  return group(
    "Door",
    step("Exit button", "button"),
    toggle("Door open", doorOpen, () => run(doorOpen ? "door close" : "door open")),
    step("Hold open for a minute", "unlock for 1m"),
    step("Lock now", "lock"),
    toggle("Fire input", fire, () => run(`fire ${fire ? "off" : "on"}`)),
    toggle("Lockdown", lockdown, () => run(`lockdown ${lockdown ? "off" : "on"}`)),
    toggle("Trust any listed UID", trust === "uid", () => run(`trust ${trust === "uid" ? "secure" : "uid"}`)),
  );
}

const payment = (text: string, line: string): HTMLElement => button(text, () => openPayment(line));

let topUpId: string | undefined;

/** With an id, by which it can be taken back. */
function topUp(): Promise<void> {
  topUpId = `bench-${Date.now()}`;
  return openPayment(`topup ${TOP_UP} id ${topUpId}`);
}

function takeBack(): Promise<void> {
  if (!topUpId) throw new Error("top a card up first");
  return openPayment(`refund ${topUpId}`);
}

function cashierToggle(): HTMLElement {
  const made = toggle("As a second cashier", cashier.name !== undefined, () => {
    cashier.name = cashier.name ? undefined : "second";
    made.setAttribute("aria-pressed", String(cashier.name !== undefined));
  });
  return made;
}

function tillGroup({ snatching }: Switches): HTMLElement {
  return group(
    "Till",
    button(`Top up ${money(TOP_UP)}`, topUp),
    payment(`Sell ${money(SALE)}`, `sale ${SALE}`),
    payment("Refund", "refund"),
    payment(`Refund ${money(PART_REFUND)}`, `refund amount ${PART_REFUND}`),
    button("Take top-up back", takeBack),
    payment(`Pay out ${money(PAYOUT)}`, `payout ${PAYOUT}`),
    payment("Pay out all", "payout all"),
    cashierToggle(),
    step("Cancel", "cancel"),
    toggle("Snatch mid-payment", snatching, () => order({ steps: "", snatch: !snatching })),
  );
}

function faultGroup({ noise, plugged }: Switches): HTMLElement {
  return group(
    "Faults",
    step("Cut the power", "power cut"),
    toggle("Noise", noise > 0, () => run(`noise ${noise > 0 ? 0 : NOISE}`)),
    toggle("Reader unplugged", !plugged, () => run(plugged ? "reader unplug" : "reader plug")),
    step("Hang reader", "reader hang"),
    step("Reset reader", "reader reset"),
  );
}

const drawGroups = redrawing<Switches>(byId("controls"), (switches) => [
  switches.mode === "door" ? doorGroup(switches) : tillGroup(switches),
  faultGroup(switches),
]);

const drawModes = redrawing<string>(byId("modes"), (mode) => [
  toggle("Door", mode === "door", () => run(...modeSteps("door"))),
  toggle("Till", mode === "till", () => run(...modeSteps("till"))),
]);

/** The LED and the relay change far more often than these, and must not replace a button that is being pressed. */
export function drawControls({
  mode,
  trust,
  tillId,
  doorOpen,
  fire,
  lockdown,
  plugged,
  noise,
  snatching,
}: BenchState): void {
  drawGroups({ mode, trust, tillId, doorOpen, fire, lockdown, plugged, noise, snatching });
  drawModes(mode);
}
