import { createReadStream } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { counted } from "../../desk/wording.js";
import { Refusal } from "../http/refusal.js";
import { DOWNLOAD, route } from "../http/route.js";
import type { Hub } from "../hub.js";
import { unitsService } from "../units/units.js";
import { backupName, openBackup } from "./archive.js";
import { BACKUPS_KEPT, backupsService } from "./backups.js";
import { DIFFERENCES, differencesOf } from "./differences.js";
import { DOUBTS } from "./doubts.js";
import { reviewService } from "./review.js";
import { makeWithdrawals } from "./withdrawals.js";

const STORED = z.object({ name: z.string(), madeAt: z.number(), bytes: z.number() });
const TYPE = "application/gzip";
const DAYS = "Give a number of days from 0 to 365.";

const BY_NAME = z.object({ name: z.string().max(100) });

function pathOf(hub: Hub, name: string): string {
  const backups = hub.service(backupsService);
  if (!backups.list().some((it) => it.name === name)) throw new Refusal(404, "There is no such backup.");
  return join(backups.folder, name);
}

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
      canRestore: z.boolean().describe("False in the demo"),
      unreviewed: z.number().optional().describe("When the restored backup was made that awaits its review"),
    }),
    handle({ hub }) {
      const backups = hub.service(backupsService);
      return {
        folder: backups.folder,
        days: hub.settings.get(BACKUPS_KEPT),
        backups: backups.list(),
        canRestore: hub.options.onRestore !== undefined,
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
    params: BY_NAME,
    reply: DOWNLOAD,
    handle: ({ hub, params: { name } }) => ({
      name,
      type: TYPE,
      content: createReadStream(pathOf(hub, name)),
    }),
    audit: ({ params }) => `Downloaded the backup ${params.name}`,
  }),

  "POST /api/backups/:name/restore": route({
    summary: "Stop the hub, restore a backup that it keeps, and start it again. Every session ends",
    roles: ["admin"],
    params: BY_NAME,
    perMinute: 10,
    handle({ hub, params }) {
      const [path, { onRestore }] = [pathOf(hub, params.name), hub.options];
      if (!onRestore) throw new Refusal(409, "This hub cannot start itself again.");
      // Once the reply has gone.
      hub.db.afterCommit(() => setImmediate(onRestore, path));
    },
    audit: ({ params }) => `Asked to restore the backup ${params.name}`,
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

  "GET /api/backups/doubts": route({
    summary: "After a restore: say what the hub could not find out, and which boards it does not believe yet",
    roles: ["admin"],
    reply: z.object({
      isBlind: z.boolean().describe("Nothing told the restore what has happened since the backup"),
      boards: z.array(
        z.object({
          id: z.number(),
          name: z.string(),
          kind: z.enum(["door", "till"]),
          wasGone: z.boolean().describe("The folder that was restored over no longer had it"),
        }),
      ),
    }),
    handle({ hub }) {
      const { isBlind = false, boards = [] } = hub.settings.get(DOUBTS) ?? {};
      const wasGone = (name: string): boolean => boards.some((it) => it.name === name && it.wasGone);
      const units = hub.service(unitsService).inDoubt();
      return { isBlind, boards: units.map((unit) => ({ ...unit, wasGone: wasGone(unit.name) })) };
    },
  }),

  "POST /api/backups/doubts": route({
    summary: "After a restore: believe these boards again, and shut out the others that are in doubt",
    roles: ["admin"],
    body: z.object({ kept: z.array(z.int()).max(10_000) }),
    reply: z.object({ kept: z.array(z.string()), shutOut: z.array(z.string()) }),
    async handle({ hub, body }) {
      const units = hub.service(unitsService);
      const doubted = units.inDoubt();
      if (doubted.length === 0) throw new Refusal(409, "This has been answered already.");
      const [kept, others] = [true, false].map((is) =>
        doubted.filter(({ id }) => body.kept.includes(id) === is),
      );
      for (const unit of others) units.setGeneration(unit, unit.generation + 1, "shut-out");
      units.believe(kept);
      return { kept: kept.map(({ name }) => name), shutOut: others.map(({ name }) => name) };
    },
    audit: (_call, { kept, shutOut }) =>
      `After the restore, kept the boards of: ${kept.join(", ") || "none"}. Shut out: ${shutOut.join(", ") || "none"}`,
  }),

  "POST /api/backups/reviewed": route({
    summary: "After a restore: say that the hub is up to date, so that it sends its lists to the units again",
    roles: ["admin"],
    // As `async` it runs outside a transaction, which erasing needs.
    async handle({ hub }) {
      if (hub.service(unitsService).inDoubt().length > 0)
        throw new Refusal(409, "Say first which boards are still yours.");
      makeWithdrawals(hub);
      hub.db.transaction(() => hub.service(reviewService).finish());
    },
    audit: () => "Finished the review after a restore",
  }),
};
