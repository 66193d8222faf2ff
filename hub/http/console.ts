/** Serves the console, which `npm run build` has bundled. */

import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import type { FastifyReply, FastifyRequest } from "fastify";

const PAGE = { file: "hub-html", type: "text/html" };
const ASSETS = new Map([
  ["/console.js", { file: "hub-js", type: "text/javascript" }],
  ["/console.css", { file: "hub-css", type: "text/css" }],
]);

/** Any other path gets the page, which finds its view by that path. */
export function sendConsole(request: FastifyRequest, reply: FastifyReply): FastifyReply {
  const { file, type } = ASSETS.get(request.url) ?? PAGE;
  const gzipped = readFileSync(new URL(`../../web/${file}.gz`, import.meta.url));
  reply.type(`${type}; charset=utf-8`);
  return /\bgzip\b/.test(String(request.headers["accept-encoding"]))
    ? reply.header("content-encoding", "gzip").send(gzipped)
    : reply.send(gunzipSync(gzipped));
}
