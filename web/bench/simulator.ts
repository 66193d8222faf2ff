/** The page's connection to the simulator, and the latest state received. */

import type { BenchCard, BenchState, BenchRequest, Update } from "../../host-sim/node/bench/messages.js";
import { byId } from "../shared/dom.js";

export const latest: { state?: BenchState; cards: BenchCard[] } = { cards: [] };

export function listen(onUpdate: (update: Update) => void): void {
  const source = new EventSource("updates");
  source.onopen = source.onerror = ({ type }) => (byId("offline").hidden = type === "open");
  source.onmessage = ({ data }) => {
    const update: Update = JSON.parse(data);
    latest.state = update.state ?? latest.state;
    latest.cards = update.cards ?? latest.cards;
    onUpdate(update);
  };
}

/** Resolves when the steps have ended. */
export async function order(body: BenchRequest): Promise<void> {
  const headers = { "content-type": "application/json" };
  const response = await fetch("order", { method: "POST", headers, body: JSON.stringify(body) });
  const { error } = await response.json();
  if (error) throw new Error(error);
}

export function run(...steps: (string | false | undefined)[]): Promise<void> {
  return order({ steps: steps.filter(Boolean).join("\n") });
}

/** Who opens the bench's payments. Without a name, the scenario's usual caller. */
export const cashier: { name?: string } = {};

export function openPayment(step: string): Promise<void> {
  return run(cashier.name ? `${step} by ${cashier.name}` : step);
}

export function cardNamed(name: string): BenchCard | undefined {
  return latest.cards.find((card) => card.name === name);
}

export function modeSteps(mode: BenchState["mode"]): string[] {
  const steps = latest.state?.mode === mode ? [] : [`mode ${mode}`];
  return mode === "till" && latest.state?.tillId === 0 ? ["set tillId 1", ...steps] : steps;
}

/** The first byte avoids those that mark a random or a longer UID. */
export function randomUid(): string {
  return `1B${Math.floor(Math.random() * 2 ** 24)
    .toString(16)
    .padStart(6, "0")}`;
}
