/** What the hub itself needs someone to see to. The console shows these above every view. */

import { z } from "zod";
import { backupsService } from "../backup/backups.js";
import { boardsInDoubt } from "../backup/doubts.js";
import { reviewService } from "../backup/review.js";
import { isDiskFault } from "../database/database.js";
import { LOW_DISK_BYTES, freeBytes } from "../database/disk-space.js";
import type { Hub } from "../hub.js";
import { openDisputes } from "../records/disputes.js";
import { setting } from "../settings.js";

const DISK_TRIAL = setting<string | undefined>("diskTrial", undefined);
const TRIAL_BYTES = 256 * 1024;

export const WARNING = z.object({
  about: z.enum(["disk", "backup", "restore", "records"]),
  text: z.string(),
  unitId: z.number().optional(),
});

export function warningsOf(hub: Hub): z.infer<typeof WARNING>[] {
  const warnings: z.infer<typeof WARNING>[] = [];
  const { fault } = hub.service(backupsService);
  if (hub.service(reviewService).isPending) {
    const lack = boardsInDoubt(hub).size > 0 ? "are cut off from it" : "get no new cards";
    const text = `The hub was restored from a backup. Doors and tills ${lack} until an admin has checked it.`;
    warnings.push({ about: "restore", text });
  }
  if (isDiskFailing(hub)) {
    const text =
      "The hub cannot save anything: its disk is full or failing. Doors and tills keep their records.";
    warnings.push({ about: "disk", text });
  } else if (freeBytes(hub.folder) < LOW_DISK_BYTES)
    warnings.push({ about: "disk", text: "The hub's disk is nearly full. Free some space." });
  for (const { unitId, unit } of openDisputes(hub)) {
    const text = `Records that were taken in from a file differ from those that ${unit} has sent itself.`;
    warnings.push({ about: "records", text, unitId });
  }
  const { restoreFault } = hub.options;
  // One that failed in its last step has been finished by the start.
  if (restoreFault && !hub.restored)
    warnings.push({
      about: "backup",
      text: `The backup was not restored, and nothing has changed: ${restoreFault}`,
    });
  if (fault) warnings.push({ about: "backup", text: `The last backup failed: ${fault}` });
  return warnings;
}

/** After a failed write, tries one of a size that a batch of records may have. */
function isDiskFailing({ db, settings }: Hub): boolean {
  if (!db.hasFailed) return false;
  try {
    for (const value of ["x".repeat(TRIAL_BYTES), undefined]) settings.set(DISK_TRIAL, value);
    db.hasFailed = false;
  } catch (error) {
    if (!isDiskFault(error)) throw error;
  }
  return db.hasFailed;
}
