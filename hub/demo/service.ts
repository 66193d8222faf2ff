/** What the console can do to the demo's units. The simulator is loaded only for a demo, which fills this in. */

import type { Service } from "../hub.js";

export const DEMO_ACTS = ["tap", "buy", "top-up", "force", "unplug", "plug"] as const;
export type DemoAct = (typeof DEMO_ACTS)[number];

export interface SpareBoard {
  address: string;
  password: string;
}

export interface DemoControls {
  units(): { id: number; name: string; kind: "door" | "till"; plugged: boolean }[];
  /** Without `uid`, a card that nobody has seen. Gives the events of the records that it caused. */
  act(unitId: number, act: DemoAct, uid?: string): Promise<unknown[]>;
  /** The card to tap when this unit next waits for one. Without `uid`, a new card. */
  expect(unitId: number, uid: string | undefined): void;
  spareBoard(): Promise<SpareBoard>;
  /** An image of the next version, which the simulated boards take. */
  firmware(): Uint8Array;
  close(): void;
}

export const demoService: Service<{ controls?: DemoControls }> = {
  start: () => ({}),
  stop: ({ controls }) => controls?.close(),
};
