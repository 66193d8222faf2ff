/** What the hub itself needs someone to see to. The console shows these above every view. */

import { z } from "zod";
import { backupsService } from "../backup/backups.js";
import { reviewService } from "../backup/review.js";
import { LOW_DISK_BYTES, freeBytes } from "../database/disk-space.js";
import type { Hub } from "../hub.js";

export const WARNING = z.object({ about: z.enum(["disk", "backup", "restore"]), text: z.string() });

export function warningsOf(hub: Hub): z.infer<typeof WARNING>[] {
  const warnings: z.infer<typeof WARNING>[] = [];
  const { fault } = hub.service(backupsService);
  if (hub.service(reviewService).isPending) {
    const text =
      "The hub was restored from a backup. Doors and tills get no new cards until an admin has checked it.";
    warnings.push({ about: "restore", text });
  }
  if (hub.db.isFailing) {
    const text =
      "The hub cannot save anything: its disk is full or failing. Doors and tills keep their records.";
    warnings.push({ about: "disk", text });
  } else if (freeBytes(hub.folder) < LOW_DISK_BYTES)
    warnings.push({ about: "disk", text: "The hub's disk is nearly full. Free some space." });
  if (fault) warnings.push({ about: "backup", text: `The last backup failed: ${fault}` });
  return warnings;
}
