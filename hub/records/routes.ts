import { Readable } from "node:stream";
import { z } from "zod";
import { openLedgerStream } from "../../desk/ledger/open.js";
import { counted } from "../../desk/wording.js";
import { ID } from "../http/fields.js";
import { route, upload } from "../http/route.js";
import { UNIT_PARAMS } from "../units/routes.js";
import { unitsService } from "../units/units.js";
import { keepBoth } from "./disputes.js";
import { fileLedgerName, fileLedgersOf, removeFileLedger } from "./from-files.js";
import { exportsService } from "./site-exports.js";
import { takeIn } from "./take-in.js";

const MAX_EXPORT_BYTES = 32 << 20;
const CHUNK_BYTES = 64 << 10;
const FILE_PARAMS = UNIT_PARAMS.extend({ ledger: ID });

function* chunksOf(bytes: Uint8Array): Generator<Buffer> {
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES)
    yield Buffer.from(bytes.subarray(at, at + CHUNK_BYTES));
}

export const recordRoutes = {
  "POST /api/units/:id/exports": route({
    summary: "Take in an export or a ledger partition. Records that name another unit or till go to that one",
    roles: ["admin"],
    params: UNIT_PARAMS,
    body: upload(MAX_EXPORT_BYTES),
    reply: z.object({ read: z.number(), added: z.number() }),
    perMinute: 60,
    async handle({ hub, params, body }) {
      const unit = hub.service(unitsService).get(params.id);
      return takeIn(hub, await openLedgerStream("this file", Readable.from(chunksOf(body))), unit);
    },
    attempt: ({ hub, params }) => `take in an export of ${hub.service(unitsService).get(params.id).name}`,
    audit: ({ hub, params }, { added }) =>
      `Took in an export of ${hub.service(unitsService).get(params.id).name}: ${added} new records`,
  }),

  "GET /api/units/:id/exports": route({
    summary: "List a unit's records that came in files, and not from its board",
    roles: ["admin", "treasurer"],
    params: UNIT_PARAMS,
    reply: z.object({
      ledgers: z.array(
        z.object({
          id: z.number(),
          count: z.number(),
          from: z.number().nullable(),
          until: z.number().nullable(),
          differsAt: z.number().nullable().describe("The first record of which the board has sent another"),
        }),
      ),
    }),
    handle: ({ hub, params }) => ({ ledgers: fileLedgersOf(hub, params.id) }),
  }),

  "DELETE /api/units/:id/exports/:ledger": route({
    summary: "Remove the records that only this file has given",
    roles: ["admin"],
    params: FILE_PARAMS,
    reply: z.object({ removed: z.number() }),
    handle: ({ hub, params: { id, ledger } }) => ({
      removed: removeFileLedger(hub, id, fileLedgerName(hub, id, ledger)),
    }),
    audit: ({ hub, params }, { removed }) =>
      `Removed ${counted(removed, "record")} of ${hub.service(unitsService).get(params.id).name} that came in a file`,
  }),

  "POST /api/units/:id/exports/:ledger/keep": route({
    summary: "Keep a file's records beside the board's own, from which they differ",
    roles: ["admin"],
    params: FILE_PARAMS,
    handle: ({ hub, params: { id, ledger } }) => keepBoth(hub, id, fileLedgerName(hub, id, ledger)),
    audit: ({ hub, params }) =>
      `Kept a file's records that differ from those that ${hub.service(unitsService).get(params.id).name} has sent`,
  }),

  "GET /api/exports/left-out": route({
    summary: "List the exports in the site's folder that could not be taken in whole at the start",
    roles: ["admin", "treasurer"],
    reply: z.object({ files: z.array(z.object({ file: z.string(), reason: z.string() })) }),
    handle: ({ hub }) => ({ files: hub.service(exportsService) }),
  }),
};
