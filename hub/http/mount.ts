/** Turns a route into Fastify's terms: checks the role, runs the handler, and writes the audit trail. */

import { Readable } from "node:stream";
import { types } from "node:util";
import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import { messageOf } from "../../src/check.js";
import type { Hub } from "../hub.js";
import { ROLE_NAMES, type Staff } from "../roles.js";
import { sessionsService } from "../staff/sessions.js";
import { Refusal } from "./refusal.js";
import { type Call, DOWNLOAD, type Download, type Route, UPLOAD_LIMITS } from "./route.js";

export const SESSION_COOKIE = "wicket_hub";

const STALLED_MS = 120_000;

type AnyCall = Call<"open", unknown, unknown, unknown>;

export function mountRoute(server: FastifyInstance, hub: Hub, name: string, route: Route): void {
  const [method, url] = name.split(" ");
  if (method !== "GET" && route.audit === undefined) throw new Error(`${name} needs an audit text`);
  const { params, query, body, reply: replySchema, perMinute } = route;
  const isDownload = replySchema === DOWNLOAD;
  server.route({
    method,
    url,
    bodyLimit: body && UPLOAD_LIMITS.get(body),
    config: perMinute ? { rateLimit: { max: perMinute } } : {},
    schema: {
      ...(params && { params }),
      ...(query && { querystring: query }),
      ...(body && { body }),
      ...(replySchema && !isDownload && { response: { 200: replySchema } }),
    },
    // Before the body is read, so that a stranger cannot make the hub take in an upload.
    preParsing: async (request) => void admit(hub, route, request),
    async handler(request, reply) {
      const call = callOf(hub, route, request, reply);
      const result =
        method === "GET" || types.isAsyncFunction(route.handle)
          ? await performThenAudit(route, call)
          : hub.db.transaction(() => audited(route, call, route.handle(call)));
      if (isDownload) return sendDownload(reply, result as Download);
      return replySchema ? reply.send(result) : reply.code(204).send();
    },
  });
}

function admit(hub: Hub, { roles }: Route, request: FastifyRequest): Staff | undefined {
  const staff = hub.service(sessionsService).staffOf(request.cookies[SESSION_COOKIE]);
  if (roles === "open" || (staff && roles.includes(staff.role))) return staff;
  if (!staff) throw new Refusal(401, "Sign in first.");
  throw new Refusal(403, `Only ${roles.map((role) => `the ${ROLE_NAMES[role]}`).join(" or ")} may do this.`);
}

function callOf(hub: Hub, route: Route, request: FastifyRequest, reply: FastifyReply): AnyCall {
  const { params, query, body, ip, cookies, headers, protocol } = request;
  const secure = protocol === "https" || Boolean(headers.origin?.startsWith("https:"));
  const cookie = { path: "/api", httpOnly: true, sameSite: "strict", secure } as const;
  const keepToken = (token: string | undefined): void =>
    void (token ? reply.setCookie(SESSION_COOKIE, token, cookie) : reply.clearCookie(SESSION_COOKIE, cookie));
  // Again, as the account may have changed while the body arrived.
  const staff = admit(hub, route, request);
  return {
    hub,
    staff,
    params,
    query,
    body,
    caller: { address: ip, token: cookies[SESSION_COOKIE], keepToken },
  };
}

/** What has been done stays done, as a lockdown must on a full disk. The entry then goes to the terminal. */
async function performThenAudit(route: Route, call: AnyCall): Promise<unknown> {
  let result: unknown;
  try {
    result = await route.handle(call);
  } catch (error) {
    const attempt = route.attempt?.(call);
    if (attempt)
      note(call, [call.staff?.name ?? "Unknown", `Tried to ${attempt}. It failed, and a part may be done`]);
    throw error;
  }
  note(call, entryFor(route, call, result));
  return result;
}

function note(call: AnyCall, entry: ReturnType<typeof entryFor>): void {
  try {
    if (entry) call.hub.audit.add(...entry);
  } catch (error) {
    call.hub.log(`the audit trail could not take "${entry?.[0]}: ${entry?.[1]}" (${messageOf(error)})`);
  }
}

function audited(route: Route, call: AnyCall, result: unknown): unknown {
  const entry = entryFor(route, call, result);
  if (entry) call.hub.audit.add(...entry);
  return result;
}

function entryFor(
  { audit }: Route,
  call: AnyCall,
  result: unknown,
): [who: string, text: string, about?: string] | undefined {
  const given = audit ? audit(call, result) : undefined;
  if (given === undefined) return undefined;
  const { text, about, who } = typeof given === "string" ? { text: given } : given;
  return [who ?? call.staff?.name ?? "Unknown", text, about];
}

function sendDownload(reply: FastifyReply, { name, type, content }: Download): FastifyReply {
  const isSendable =
    typeof content === "string" || content instanceof Uint8Array || content instanceof Readable;
  const encoded = encodeURIComponent(name).replace(/['()*]/g, (it) => `%${it.charCodeAt(0).toString(16)}`);
  // A download that has stalled would hold a backup's snapshot, and so let the WAL grow.
  reply.raw.setTimeout(STALLED_MS);
  return reply
    .type(type)
    .header("content-disposition", `attachment; filename*=UTF-8''${encoded}`)
    .send(isSendable ? content : Readable.from(content, { objectMode: false }));
}
