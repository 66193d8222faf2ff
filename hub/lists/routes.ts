import { z } from "zod";
import { CardListError, DATE_FORMATS, MAX_LIST_BYTES, UID_FORMATS } from "../../desk/lists/index.js";
import { doorsOf } from "../../desk/site/plan.js";
import { accessService } from "../groups/access.js";
import { CONFIRM, PROPOSAL } from "../groups/proposal.js";
import { asSentence } from "../http/errors.js";
import { ID } from "../http/fields.js";
import { Refusal } from "../http/refusal.js";
import { DOWNLOAD, route, upload } from "../http/route.js";
import { ALL_STAFF } from "../roles.js";
import { exportMembers } from "./export.js";
import { countsText, importSheet } from "./import.js";
import { OPTION_NAMES, inPlainWords } from "./plain-words.js";
import type { Sheet } from "./sheet.js";
import { siteFilesService } from "./site-files.js";
import { readAside } from "./upload-thread.js";

const COUNTS = z.object({
  added: z.number(),
  changed: z.number(),
  unchanged: z.number(),
  switchedOff: z.number(),
});
const CHOICE = z
  .string()
  .max(200)
  .regex(/^\d{1,4}=./, 'Write a column\'s index from 0, "=" and its meaning.');

const uidsIn = ({ holders }: Sheet): Set<number> =>
  new Set(holders.flatMap(({ cards }) => cards.map(({ uid }) => uid)));

export const listRoutes = {
  "POST /api/members/import": route({
    summary:
      "Read a spreadsheet, show its columns and what it would change, and import it once that is confirmed",
    roles: ["admin"],
    query: CONFIRM.extend({
      column: z
        .union([CHOICE, z.array(CHOICE).max(100)])
        .default([])
        .describe('Such as "2=until". It may be repeated'),
      uidFormat: z.enum(UID_FORMATS).optional(),
      dateFormat: z.enum(DATE_FORMATS).optional(),
      encoding: z.string().max(40).optional(),
      sheet: z.string().max(100).optional(),
      backupDates: z.literal("ignore").optional().describe("Leaves out the dates of an esp-rfid backup"),
      group: ID.optional().describe("For new members, if the file has no groups, doors or schedules"),
      others: z
        .enum(["keep", "off"])
        .default("keep")
        .describe("What becomes of cards that are not in the file"),
    }),
    body: upload(MAX_LIST_BYTES),
    reply: z.object({
      columns: z.array(
        z.object({
          heading: z.string(),
          meaning: z.string().nullable(),
          samples: z.array(z.string()),
          values: z.array(z.string()).describe("All its values, if they are few"),
        }),
      ),
      rows: z.number(),
      problem: z.string().optional().describe("Why nothing can be imported yet"),
      outcome: PROPOSAL.extend({
        counts: COUNTS,
        warnings: z.array(z.string()),
        givesRights: z.boolean(),
      }).optional(),
    }),
    async handle({ hub, staff, query, body }) {
      const access = hub.service(accessService);
      const choices = [query.column]
        .flat()
        .map((it) => [parseInt(it), it.slice(it.indexOf("=") + 1)] as const);
      const { uidFormat, dateFormat, encoding, sheet: sheetName, group, others, confirm } = query;
      const { sheet, problem, ...table } = await readAside(hub, {
        bytes: body,
        choices: new Map(choices),
        options: {
          ...{ uidFormat, dateFormat, encoding, sheet: sheetName, optionNames: OPTION_NAMES },
          columns: query.backupDates && ["validsince=ignore", "validuntil=ignore"],
          now: hub.now(),
          zone: hub.site.settings.zone,
          doors: doorsOf(hub.site),
          schedules: access.lists.schedules.map(({ name }) => name),
        },
      });
      try {
        if (!sheet) throw new CardListError(problem);
        const only = others === "off" ? uidsIn(sheet) : undefined;
        if (only?.size === 0)
          throw new CardListError("the file gives no cards, so every card would be switched off");
        const { result, ...proposal } = hub.db.transaction(() => {
          const tried = access.propose(() => importSheet(hub, sheet, { group, only }), confirm, {
            quietly: false,
          });
          if (tried.saved) hub.audit.add(staff.name, `Imported a spreadsheet: ${countsText(tried.result)}`);
          return tried;
        });
        const warnings = sheet.warnings.map((it) => asSentence(inPlainWords(it)));
        const givesRights = ["groups", "doors", "schedule"].some((it) => sheet.has.has(it));
        return { ...table, outcome: { ...proposal, counts: result, warnings, givesRights } };
      } catch (error) {
        if (!(error instanceof CardListError || error instanceof Refusal)) throw error;
        return { ...table, problem: asSentence(inPlainWords(error.message)) };
      }
    },
    // The entry is written in the import's own transaction.
    audit: () => undefined,
  }),

  "GET /api/members.csv": route({
    summary: "Export the members and their cards, in a form that imports unchanged",
    roles: ["admin"],
    reply: DOWNLOAD,
    handle: ({ hub }) => ({
      name: `members-${hub.service(accessService).today}.csv`,
      type: "text/csv; charset=utf-8",
      content: exportMembers(hub),
    }),
    audit: () => "Exported the members",
  }),

  "GET /api/site-files": route({
    summary: "See whether cards.csv or the schedules in site.json were changed outside the hub",
    roles: ALL_STAFF,
    reply: z.object({
      takenIn: z.boolean().describe("False while the site's first list cannot be read"),
      listEdited: z.boolean(),
      calendarEdited: z.boolean(),
      problem: z.string().optional(),
    }),
    handle({ hub }) {
      const files = hub.service(siteFilesService);
      return {
        takenIn: hub.service(accessService).inCharge,
        listEdited: files.isEdited("list"),
        calendarEdited: files.isEdited("calendar"),
        problem: files.problem && inPlainWords(files.problem),
      };
    },
  }),

  "POST /api/site-files/edits": route({
    summary: "Take in what was changed outside the hub",
    roles: ["admin"],
    query: CONFIRM,
    reply: PROPOSAL.extend({ counts: COUNTS }),
    handle({ hub, query }) {
      const { result, ...proposal } = hub.service(siteFilesService).review(query.confirm);
      return { ...proposal, counts: result };
    },
    audit: (_, { saved, counts }) => (saved ? `Took in the site's files: ${countsText(counts)}` : undefined),
  }),

  "DELETE /api/site-files/edits": route({
    summary: "Overwrite what was changed outside the hub",
    roles: ["admin"],
    handle: ({ hub }) => hub.service(siteFilesService).discardEdits(),
    audit: () => "Overwrote the site's files with the hub's list and schedules",
  }),
};
