import { createReadStream } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { counted } from "../../desk/wording.js";
import { Refusal } from "../http/refusal.js";
import { DOWNLOAD, route } from "../http/route.js";
import { backupName, openBackup } from "./archive.js";
import { BACKUPS_KEPT, backupsService } from "./backups.js";
import { DIFFERENCES, differencesOf } from "./differences.js";
import { reviewService } from "./review.js";

const STORED = z.object({ name: z.string(), madeAt: z.number(), bytes: z.number() });
const TYPE = "application/gzip";
const DAYS = "Give a number of days from 0 to 365.";

export const backupRoutes = {
  "GET /api/backup": route({
    summary: "Download a backup of this instant, which holds the site's key",
    roles: ["admin"],
    reply: DOWNLOAD,
    perMinute: 10,
    handle: ({ hub }) => ({ name: backupName(hub.now()), type: TYPE, content: openBackup(hub) }),
    audit: () => "Downloaded a backup",
  }),

  "GET /api/backups": route({
    summary: "List the backups that the hub keeps",
    roles: ["admin"],
    reply: z.object({
      folder: z.string(),
      days: z.number().describe("For how many days one is kept; 0 if none is made"),
      backups: z.array(STORED),
      unreviewed: z.number().optional().describe("When the restored backup was made that awaits its review"),
    }),
    handle({ hub }) {
      const backups = hub.service(backupsService);
      return {
        folder: backups.folder,
        days: hub.settings.get(BACKUPS_KEPT),
        backups: backups.list(),
        unreviewed: hub.service(reviewService).backupMadeAt,
      };
    },
  }),

  "POST /api/backups": route({
    summary: "Make a backup now, and keep it with the daily ones",
    roles: ["admin"],
    reply: STORED,
    perMinute: 10,
    handle: async ({ hub }) => hub.service(backupsService).make(),
    audit: () => "Made a backup",
  }),

  "GET /api/backups/:name": route({
    summary: "Download a backup that the hub keeps",
    roles: ["admin"],
    params: z.object({ name: z.string().max(100) }),
    reply: DOWNLOAD,
    handle({ hub, params: { name } }) {
      const backups = hub.service(backupsService);
      if (!backups.list().some((it) => it.name === name)) throw new Refusal(404, "There is no such backup.");
      return { name, type: TYPE, content: createReadStream(join(backups.folder, name)) };
    },
    audit: ({ params }) => `Downloaded the backup ${params.name}`,
  }),

  "PUT /api/backups/days": route({
    summary: "Set for how many days a daily backup is kept",
    roles: ["admin"],
    body: z.object({ days: z.int(DAYS).min(0, DAYS).max(365, DAYS) }),
    handle: ({ hub, body }) => hub.settings.set(BACKUPS_KEPT, body.days),
    audit: ({ body: { days } }) =>
      days > 0
        ? `Set the daily backups to be kept for ${counted(days, "day")}`
        : "Turned the daily backup off",
  }),

  "GET /api/backups/differences": route({
    summary: "After a restore: list the cards that the units hold otherwise than the hub",
    roles: ["admin"],
    reply: DIFFERENCES,
    handle: ({ hub }) => differencesOf(hub),
  }),

  "POST /api/backups/reviewed": route({
    summary: "After a restore: say that the hub is up to date, so that it sends its lists to the units again",
    roles: ["admin"],
    handle: ({ hub }) => hub.service(reviewService).finish(),
    audit: () => "Finished the review after a restore",
  }),
};
