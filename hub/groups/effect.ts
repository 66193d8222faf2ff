/** Who gains and who loses which door by a change. */

import { createHash } from "node:crypto";
import { z } from "zod";
import type { Database } from "../database/database.js";
import { CHANGES, type Comparison, Judge, type Standing } from "./judge.js";
import { entryIn } from "./maps.js";

const MAX_LINES = 100;
const MAX_NAMED = 100;

export const EFFECT = z.object({
  gaining: z.number().describe("Members who get a door, or any time at one, that they did not have"),
  losing: z.number(),
  lines: z.array(
    z.object({
      change: z.enum(CHANGES),
      places: z.array(z.string()),
      before: z.string().nullable(),
      after: z.string().nullable(),
      count: z.number(),
      members: z.array(z.object({ id: z.number(), name: z.string() })).describe(`The first ${MAX_NAMED}`),
    }),
  ),
  moreLines: z.number(),
  notes: z.array(z.string()),
  digest: z.string().describe("Send this as `confirm` to save the change"),
});
export type Effect = z.infer<typeof EFFECT>;
type Line = Effect["lines"][number];

const STANDINGS = `SELECT id, name, group_ids AS groupIds, valid_from AS "from", valid_until AS until FROM members
  WHERE NOT suspended AND EXISTS (SELECT 1 FROM cards WHERE member_id = id AND state = 'active')`;

export function standingOf(db: Database, id: number): Standing | undefined {
  return db.get<Standing>(`${STANDINGS} AND id = ?`, id);
}

export function effectOf(db: Database, comparison: Comparison, notes: string[]): Effect {
  const { touched, rulesChanged } = comparison;
  const ids = JSON.stringify([...touched.keys()]);
  const present = rulesChanged
    ? db.all<Standing>(STANDINGS)
    : db.all<Standing>(`${STANDINGS} AND id IN (SELECT value FROM json_each(?))`, ids);
  const standings = new Map(present.map((it) => [it.id, it]));
  const judge = new Judge(comparison);
  const lines = new Map<string, Line>();
  const hash = createHash("sha256");
  let [gaining, losing] = [0, 0];
  for (const id of new Set([...touched.keys(), ...standings.keys()])) {
    const after = standings.get(id);
    const before = touched.has(id) ? touched.get(id) : after;
    const found = judge.compare(before, after);
    for (const { key, line } of found) {
      const whole = entryIn(lines, key, (): Line => ({ ...line, count: 0, members: [] }));
      const name = (after ?? before)?.name ?? "";
      if (whole.count++ < MAX_NAMED) whole.members.push({ id, name });
      hash.update(name + key);
    }
    if (found.some(({ line }) => line.change !== "loses" && line.change !== "less")) gaining++;
    if (found.some(({ line }) => line.change !== "gains" && line.change !== "more")) losing++;
  }
  const sorted = [...lines.values()].sort(
    (a, b) => CHANGES.indexOf(a.change) - CHANGES.indexOf(b.change) || b.count - a.count,
  );
  const allNotes = [...judge.unlockNotes(), ...notes];
  return {
    gaining,
    losing,
    lines: sorted.slice(0, MAX_LINES),
    moreLines: Math.max(0, sorted.length - MAX_LINES),
    notes: allNotes,
    digest: hash.update(JSON.stringify(allNotes)).digest("hex").slice(0, 32),
  };
}
