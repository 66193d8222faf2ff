/** Takings, findings and exports. */

import { z } from "zod";
import { checkFindingId } from "../../desk/reconcile/write-offs.js";
import { checkDayStart } from "../../desk/site/books-settings.js";
import { formatDate, parseDate } from "../../src/time/dates.js";
import { ID, text } from "../http/fields.js";
import { Refusal, atField } from "../http/refusal.js";
import { DOWNLOAD, route } from "../http/route.js";
import type { Hub } from "../hub.js";
import { booksService } from "./books.js";
import { debtSubject, settleDebt } from "./card-money.js";
import { EXPORTS, exportOf } from "./exports.js";
import { GLANCE, ORDER, TALLIES, TILLS, TREASURY, moneyText } from "./schemas.js";
import { takingsBetween } from "./takings.js";
import { orderView } from "./till-orders.js";
import { byHub, tillViews, tillWithId } from "./tills.js";

const USUAL_DAYS = 30;
const MAX_DAYS = 1100;

const PERIOD = {
  from: z.string().optional().describe(`YYYY-MM-DD. By default the period has ${USUAL_DAYS} days`),
  to: z.string().optional().describe("YYYY-MM-DD, which counts too. By default today"),
};
const FINDING = z.object({
  id: z.string(),
  kind: z.enum([
    "gaps",
    "conflicts",
    "missingTills",
    "unexplained",
    "restored",
    "transferFaults",
    "overpaid",
    "owed",
  ]),
  text: z.string(),
  uid: z.string().optional(),
  owed: z.number().optional().describe("To the holder; negative if by the holder"),
  tillWillRetry: z.boolean().optional(),
});
const FINDING_PATH = z.object({ id: z.string() });

function periodOf(hub: Hub, query: { from?: string; to?: string }): [from: number, to: number] {
  const dayOf = (field: "from" | "to"): number | undefined =>
    query[field] ? atField(field, () => parseDate(query[field] as string)) : undefined;
  const to = dayOf("to") ?? hub.service(booksService).today();
  const from = dayOf("from") ?? Math.max(0, to - USUAL_DAYS + 1);
  if (from > to) throw new Refusal(400, "The first day is after the last.", "from");
  if (to - from >= MAX_DAYS) throw new Refusal(400, "Choose three years or less.", "from");
  return [from, to];
}

export const reportRoutes = {
  "GET /api/books/takings": route({
    summary: "The takings of a period, by day, till and product, in minor units",
    roles: TREASURY,
    query: z.object(PERIOD),
    reply: z.object({
      ...GLANCE,
      from: z.string(),
      to: z.string(),
      dayStarts: z.string(),
      takings: z
        .object({
          total: TALLIES,
          days: z.array(TALLIES.extend({ day: z.string() })),
          tills: z.array(TALLIES.extend({ name: z.string() })),
          products: z.array(
            z.object({ name: z.string().nullable(), count: z.number().nullable(), amount: z.number() }),
          ),
          undated: TALLIES,
          onCards: z.number(),
          findingCount: z.number(),
        })
        .optional(),
      tills: TILLS,
    }),
    async handle({ hub, query }) {
      const books = hub.service(booksService);
      const period = periodOf(hub, query);
      const [from, to] = period.map(formatDate);
      const { dayStarts = "00:00" } = hub.site.books;
      const { summary, ...glance } = await books.glance();
      const takings = summary && {
        ...takingsBetween(hub, summary, ...period),
        onCards: summary.totals.onCards,
        findingCount: summary.findingCount,
      };
      return { ...glance, from, to, dayStarts, takings, tills: tillViews(hub) };
    },
  }),

  "PUT /api/books/day-start": route({
    summary: "Set the local time at which a day of takings begins, for earlier days too",
    roles: TREASURY,
    body: z.object({ time: z.string().describe("HH:MM") }),
    handle({ hub, body }) {
      const dayStarts = atField("time", () => checkDayStart(body.time));
      hub.changeSite(({ books }) => Object.assign(books, { dayStarts }));
    },
    audit: ({ hub }) => `Let the days of takings begin at ${hub.site.books.dayStarts}`,
  }),

  "GET /api/books/findings": route({
    summary: "Whether the books balance, and the first 200 findings and write-offs",
    roles: TREASURY,
    reply: z.object({
      ...GLANCE,
      books: z
        .object({
          balanced: z.boolean(),
          totals: z.record(z.string(), z.number()).describe("As `wicket reconcile --json` gives them"),
          findings: z.array(FINDING.extend({ order: ORDER.optional() })),
          findingCount: z.number(),
          writtenOff: z.array(FINDING.extend({ reason: z.string(), date: z.string().optional() })),
          writtenOffCount: z.number(),
        })
        .optional(),
      tills: TILLS,
    }),
    async handle({ hub }) {
      const { summary, ...glance } = await hub.service(booksService).glance();
      if (!summary) return { ...glance, tills: tillViews(hub) };
      const { balanced, totals, findingCount, writtenOff, writtenOffCount } = summary;
      const findings = summary.findings.map((it) => ({
        ...it,
        order: it.kind === "owed" ? orderView(hub, debtSubject(it.uid as string)) : undefined,
      }));
      const books = { balanced, totals: { ...totals }, findings, findingCount, writtenOff, writtenOffCount };
      return { ...glance, books, tills: tillViews(hub) };
    },
  }),

  "POST /api/books/findings/:id/write-off": route({
    summary: "Accept a finding that cannot be put right. It goes into write-offs.json",
    roles: TREASURY,
    params: FINDING_PATH,
    body: z.object({ reason: text(500) }),
    async handle({ hub, params, body }) {
      const [books, id] = [hub.service(booksService), checkFindingId(params.id)];
      if (!(await books.current()).findings.some((it) => it.id === id))
        throw new Refusal(404, "This finding has been settled, or has changed.");
      await books.writeOff(id, body.reason);
    },
    audit: ({ params, body }) => `Wrote off the finding ${params.id}: ${body.reason}`,
  }),

  "POST /api/books/findings/:id/repay": route({
    summary: "Settle a debt: the till waits 30 seconds for that card",
    roles: TREASURY,
    params: FINDING_PATH,
    body: z.object({ till: ID }),
    reply: z.object({ uid: z.string(), owed: z.number() }),
    handle: async ({ hub, staff, params, body }) =>
      settleDebt(hub, checkFindingId(params.id), tillWithId(hub, body.till), byHub(staff)),
    audit: ({ hub }, { uid, owed }) =>
      `Asked a till to ${owed > 0 ? "repay" : "take back"} ${moneyText(hub, Math.abs(owed))} ${owed > 0 ? "to" : "from"} the card ${uid}`,
  }),

  "GET /api/books/export": route({
    summary: "A table as CSV, or all the tills' records as `wicket reconcile` reads them",
    roles: TREASURY,
    query: z.object({ table: z.enum(EXPORTS), ...PERIOD }),
    reply: DOWNLOAD,
    perMinute: 30,
    handle: ({ hub, query }) => exportOf(hub, query.table, ...periodOf(hub, query)),
    audit: ({ query }) => `Exported the books' ${query.table}`,
  }),
};
