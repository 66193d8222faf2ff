import { Readable } from "node:stream";
import { z } from "zod";
import { openLedgerStream } from "../../desk/ledger/open.js";
import { route, upload } from "../http/route.js";
import { UNIT_PARAMS } from "../units/routes.js";
import { unitsService } from "../units/units.js";
import { exportsService } from "./site-exports.js";
import { takeIn } from "./take-in.js";

const MAX_EXPORT_BYTES = 32 << 20;
const CHUNK_BYTES = 64 << 10;

function* chunksOf(bytes: Uint8Array): Generator<Buffer> {
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES)
    yield Buffer.from(bytes.subarray(at, at + CHUNK_BYTES));
}

export const recordRoutes = {
  "POST /api/units/:id/exports": route({
    summary: "Take in an export or a ledger partition. Records that name another unit or till go to that one",
    roles: ["admin", "treasurer"],
    params: UNIT_PARAMS,
    body: upload(MAX_EXPORT_BYTES),
    reply: z.object({ read: z.number(), added: z.number() }),
    perMinute: 60,
    async handle({ hub, params, body }) {
      const unit = hub.service(unitsService).get(params.id);
      return takeIn(hub, await openLedgerStream("this file", Readable.from(chunksOf(body))), unit);
    },
    audit: ({ hub, params }, { added }) =>
      `Took in an export of ${hub.service(unitsService).get(params.id).name}: ${added} new records`,
  }),

  "GET /api/exports/left-out": route({
    summary: "List the exports in the site's folder that could not be taken in whole at the start",
    roles: ["admin", "treasurer"],
    reply: z.object({ files: z.array(z.object({ file: z.string(), reason: z.string() })) }),
    handle: ({ hub }) => ({ files: hub.service(exportsService) }),
  }),
};
