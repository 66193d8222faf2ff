/** What the hub reads of a unit's state. Even a signed one is checked, as the unit may have been stolen. */

import { z } from "zod";

const word = z.string().max(40);
const seq = z.int().min(0).max(0xffffffff);

const STATE = z.object({
  mode: z.enum(["door", "till"]),
  /** The first release gave none. */
  firmware: z.object({ version: word }).optional(),
  locked: z.boolean(),
  open: z.boolean(),
  lockdown: z.boolean(),
  alarms: z.array(word).max(16),
  reader: word,
  ticket: word.nullish(),
  ledger: z
    .object({
      id: z.string().regex(/^[\dA-F]{16}$/),
      lastSeq: seq,
      acknowledgedSeq: seq,
      checksDigest: z.literal(true).optional(),
    })
    .nullable(),
  list: z
    .object({ version: z.number(), error: z.string().max(400).nullable(), own: z.boolean().optional() })
    .nullable(),
  hub: z.boolean().optional(),
});

export type ReportedState = z.infer<typeof STATE>;

export function reportedState(json: unknown): ReportedState | undefined {
  return STATE.safeParse(json).data;
}
