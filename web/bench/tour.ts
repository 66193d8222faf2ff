/** Short scripted demonstrations. Each first puts the bench into the state that it needs. */

import type { BenchState } from "../../host-sim/node/bench/messages.js";
import { button, whileBusy } from "../shared/actions.js";
import { byId, fill, setText } from "../shared/dom.js";
import { cardNamed, latest, modeSteps, order, randomUid, run } from "./simulator.js";

interface Play {
  title: string;
  mode: BenchState["mode"];
  moral: string;
  act(): Promise<void>;
}

const tap = (name: string): string => `tap ${name} 900ms\nwait 600ms`;
const make = (name: string): string | false => !cardNamed(name) && `card ${name} ${randomUid()}`;

const PLAYS: Play[] = [
  {
    title: "A member",
    mode: "door",
    moral: "This card is listed and carries a valid pass. The door records the tap, and only then unlocks.",
    act: () => run(tap("alice")),
  },
  {
    title: "A stranger",
    mode: "door",
    moral: "This card is not on the list: three beeps, no entry, and a record of the attempt.",
    act: () =>
      run(
        make("stranger"),
        cardNamed("stranger")?.listing === "listed" && "revoke stranger",
        tap("stranger"),
      ),
  },
  {
    title: "A copied card",
    mode: "door",
    moral:
      "Each tap moves a counter on the card. Once the original has been used, a perfect copy is stale, and raises an alarm.",
    act: () =>
      run(
        latest.state?.trust === "uid" && "trust secure\nenrol alice",
        "copy alice clone",
        tap("alice"),
        "wait 1s",
        tap("clone"),
      ),
  },
  {
    title: "A power cut",
    mode: "door",
    moral:
      "The list and the ledger are in flash. A moment after the power is back, the door works as before.",
    act: () => run("power cut", "wait 1500ms", tap("alice")),
  },
  {
    title: "A sale cut short",
    mode: "till",
    moral:
      "The money is on the card, with no server. Snatched away mid-payment, it is asked to tap again, and pays exactly once.",
    async act() {
      await run("topup 1000", tap("alice"), "sale 250", "wait 1s");
      await order({ steps: "put alice\nwait 3s\ntake alice", snatch: true });
      await run("wait 500ms", tap("alice"));
    },
  },
];

async function perform({ mode, moral, act }: Play): Promise<void> {
  const { state, cards } = latest;
  setText(byId("moral"), moral);
  const laid = cards.filter(({ onReader }) => onReader).map(({ name }) => `take ${name}`);
  await run(...laid, !state?.plugged && "reader plug\nwait 2s", ...modeSteps(mode), make("alice"));
  await run(latest.state?.lockdown && "lockdown off", "enrol alice", "wait 300ms");
  await act();
}

export function offerTour(): void {
  const tour = byId("tour");
  fill(tour, ...PLAYS.map((play) => button(play.title, () => whileBusy(tour, () => perform(play)))));
}
