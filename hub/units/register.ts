/** Keeps the table of units in step with site.json, which says what doors and tills there are. */

import type { PlannedUnit } from "../../desk/site/plan.js";
import type { Settings } from "../../src/core/settings.js";
import type { Hub } from "../hub.js";

export type UnitKind = Settings["mode"];
export type UnitStatus = "active" | "shut-out" | "removed";

export interface Unit extends PlannedUnit {
  id: number;
  kind: UnitKind;
  tillId: number | null;
  status: UnitStatus;
  generation: number;
}

type UnitRow = Pick<Unit, "id" | "name" | "kind" | "tillId" | "status" | "generation">;

/** A unit's entry in site.json. */
export type Entry = Record<string, unknown>;

export function changeEntry(
  hub: Hub,
  { name, kind }: Pick<Unit, "name" | "kind">,
  change: (entry: Entry) => Entry | undefined,
): void {
  hub.changeSite((json) => {
    const section = json[`${kind}s`];
    const entry = change(Object.hasOwn(section, name) ? section[name] : {});
    if (entry) section[name] = entry;
    else Reflect.deleteProperty(section, name);
  });
}

function readRows(hub: Hub): UnitRow[] {
  return hub.db.all("SELECT id, name, kind, till_id AS tillId, status, generation FROM units ORDER BY name");
}

/** The board that had the earlier keys is gone. The next takes over only its barred cards and its lockdown. */
function startGeneration({ db }: Hub, id: number, generation: number): void {
  db.run(
    `UPDATE units SET generation = ?, address = NULL, last_contact = NULL, last_state = NULL, sent_settings = NULL,
       list_checkpoint = NULL, heard_change = NULL,
       lockdown_due = coalesce(lockdown_due, nullif(last_state ->> 'lockdown', 0)) WHERE id = ?`,
    generation,
    id,
  );
  db.run("UPDATE bars SET kept_by_hub = 1 WHERE unit_id = ?", id);
}

/** Returns every unit, by name, and the ids of those that are new. Call it inside a transaction. */
export function registerUnits(hub: Hub): { units: Unit[]; added: number[] } {
  const { db, site } = hub;
  const planned = new Map(site.units.map((unit) => [unit.name.toLowerCase(), unit]));
  const rows = new Map(readRows(hub).map((row) => [row.name.toLowerCase(), row]));
  const added: number[] = [];
  for (const [key, { name, generation = 1, settings }] of planned) {
    const [row, kind, tillId] = [rows.get(key), settings.mode, settings.tillId || null];
    const sql = "INSERT INTO units (name, kind, till_id, generation) VALUES (?, ?, ?, ?)";
    if (!row) {
      added.push(db.run(sql, name, kind, tillId, generation).id);
      continue;
    }
    if (row.name !== name || row.kind !== kind || row.tillId !== tillId)
      db.run("UPDATE units SET name = ?, kind = ?, till_id = ? WHERE id = ?", name, kind, tillId, row.id);
    if (generation > row.generation) startGeneration(hub, row.id, generation);
    if (row.status !== "removed") continue;
    db.run("UPDATE units SET status = 'active' WHERE id = ?", row.id);
    added.push(row.id);
  }
  for (const [key, { id, status }] of rows)
    if (!planned.has(key) && status !== "removed")
      db.run("UPDATE units SET status = 'removed' WHERE id = ?", id);
  const units = readRows(hub).map((row): Unit => {
    const { flashSize = "4mb", settings = { ...site.settings, mode: row.kind, tillId: row.tillId ?? 0 } } =
      planned.get(row.name.toLowerCase()) ?? {};
    // The row's generation counts: an older site.json must not let a stolen board back in.
    return { ...row, flashSize, settings };
  });
  return { units, added };
}
