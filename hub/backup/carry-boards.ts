/** Which boards a restored hub may believe. */

import type { PlannedUnit } from "../../desk/site/plan.js";
import type { Database } from "../database/database.js";
import { Settings } from "../settings.js";
import { SiteFolder } from "../site/site-folder.js";
import { type Doubts, FIRST_GENERATION, unusedGeneration } from "./doubts.js";
import type { LaterDatabase, LaterUnit } from "./later.js";

type Row = Pick<LaterUnit, "status" | "generation">;

function named<T extends { name: string }>(units: T[] | undefined, name: string): T | undefined {
  return units?.find((it) => it.name.toLowerCase() === name.toLowerCase());
}

/** Changes the unpacked backup's site.json and database. Gives what only an admin can say. */
export function carryBoards(
  db: Database,
  unpacked: string,
  plan: PlannedUnit[] | undefined,
  later: LaterDatabase | undefined,
): Doubts | undefined {
  const [restored, settings] = [new SiteFolder(unpacked, () => {}), new Settings(db)];
  const isKnown = later?.continues ?? false;
  const earlier = later?.doubts;
  const doubts: Doubts = { isBlind: !isKnown || Boolean(earlier?.isBlind), boards: [] };
  const { units } = restored.current();
  const now = Date.now() / 1000;

  restored.change((json) => {
    for (const {
      name,
      settings: { mode },
      generation: planned = 1,
    } of units) {
      const section = json[`${mode}s`];
      const row = db.get<Row>("SELECT status, generation FROM units WHERE name = ?", name);
      const [inPlan, inDatabase] = [named(plan, name), named(later?.units, name)];
      const own = Math.max(planned, row?.generation ?? 1);
      let generation = Math.max(own, inPlan?.generation ?? 1, inDatabase?.generation ?? 1);
      const status = (isKnown ? inDatabase : row)?.status;
      // An entry that was merely deleted from site.json has shut no board out, and may be what is being undone.
      const isRemoved = isKnown && status === "removed" && generation > own;
      const wasGone = (plan !== undefined && !inPlan) || (isKnown && status === "removed");

      if (isRemoved) Reflect.deleteProperty(section, name);
      else if (!isKnown && status === "shut-out") generation = unusedGeneration(generation, now);
      else if (!isKnown || wasGone || named(earlier?.boards, name)) doubts.boards.push({ name, wasGone });
      if (!isRemoved && generation > planned) section[name] = { ...section[name], generation };
      if (isKnown && inDatabase && (isRemoved || status !== "removed"))
        keepRow(db, { ...inDatabase, generation: isRemoved ? generation : (row?.generation ?? generation) });
    }
  });

  // A name that is given out again must not bring an earlier board's keys back.
  const others = [
    ...(later?.units ?? []),
    ...(plan ?? []).map(({ name, settings, generation = 1 }) => ({ name, kind: settings.mode, generation })),
  ];
  for (const unit of others)
    if (!named(units, unit.name)) keepRow(db, { signs: 0, ...unit, status: "removed" });
  const floors = [
    settings.get(FIRST_GENERATION),
    later?.firstGeneration,
    !isKnown && unusedGeneration(1, now),
  ];
  settings.set(FIRST_GENERATION, Math.max(...floors.map((it) => it || 1)));
  for (const { unit, uid } of isKnown ? (later?.bars ?? []) : [])
    db.run("REPLACE INTO bars SELECT id, ?, 1 FROM units WHERE name = ?", uid, unit);
  return doubts.isBlind || doubts.boards.length > 0 ? doubts : undefined;
}

function keepRow(db: Database, { name, kind, status, generation, signs }: LaterUnit): void {
  db.run(
    `INSERT INTO units (name, kind, status, generation, signs) VALUES (?1, ?2, ?3, ?4, ?5)
     ON CONFLICT DO UPDATE SET status = ?3, generation = max(generation, ?4), signs = ?5`,
    ...[name, kind, status, generation, signs],
  );
}
