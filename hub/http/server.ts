import cookie from "@fastify/cookie";
import helmet from "@fastify/helmet";
import rateLimit from "@fastify/rate-limit";
import fastify, { type FastifyError, type FastifyInstance, type FastifyReply } from "fastify";
import { serializerCompiler, validatorCompiler } from "fastify-type-provider-zod";
import type { Hub } from "../hub.js";
import type { Tls } from "../options.js";
import { sendConsole } from "./console.js";
import { asSentence, refusalFor } from "./errors.js";
import { mountRoute } from "./mount.js";
import { checkSameOrigin, hostChecker } from "./origin.js";
import { Refusal } from "./refusal.js";
import type { Route } from "./route.js";

const MAX_JSON_BYTES = 256 * 1024;
const REQUESTS_PER_MINUTE = 6000;
const REQUEST_TIMEOUT_MS = 120_000;
const MAX_CONNECTIONS = 500;

const CONTENT_SECURITY_POLICY = {
  defaultSrc: ["'none'"],
  scriptSrc: ["'self'"],
  styleSrc: ["'self'"],
  imgSrc: ["'self'", "data:"],
  connectSrc: ["'self'"],
  formAction: ["'self'"],
  baseUri: ["'none'"],
  frameAncestors: ["'none'"],
};

export async function createServer(
  hub: Hub,
  routes: Record<string, Route>,
  tls?: Tls,
): Promise<FastifyInstance> {
  const server = fastify({
    https: tls ?? null,
    bodyLimit: MAX_JSON_BYTES,
    requestTimeout: REQUEST_TIMEOUT_MS,
    forceCloseConnections: true,
    exposeHeadRoutes: false,
    frameworkErrors: (_error, _request, reply: FastifyReply) =>
      reply.code(400).send({ error: "This address is not valid." }),
  }) as unknown as FastifyInstance;
  server.server.maxConnections = MAX_CONNECTIONS;
  server.setValidatorCompiler(validatorCompiler).setSerializerCompiler(serializerCompiler);
  // A form on another site can send text/plain without the browser asking first.
  server.removeContentTypeParser("text/plain");
  server.addContentTypeParser("application/octet-stream", { parseAs: "buffer" }, (_request, body, done) =>
    done(null, body),
  );
  await addGuards(server, hostChecker(hub.options, tls));

  server.setErrorHandler((error: FastifyError, request, reply) => {
    const refusal = refusalFor(error, request);
    // Fastify would hang up on a body that is too large, and the sender would then miss the reason.
    reply.removeHeader("connection");
    if (!refusal) hub.log(`${request.method} ${request.routeOptions.url} failed: ${error.stack}`);
    const { status = 500, message = "The hub has met a fault of its own. Its terminal says more." } =
      refusal ?? {};
    reply
      .code(status)
      .type("application/json")
      .send({ error: asSentence(message), field: refusal?.field });
  });
  server.setNotFoundHandler({ preHandler: server.rateLimit() }, (request, reply) => {
    if (isForConsole(request)) return sendConsole(request, reply);
    throw new Refusal(404, "There is no such operation.");
  });
  for (const [name, route] of Object.entries(routes)) mountRoute(server, hub, name, route);
  return server;
}

async function addGuards(server: FastifyInstance, checkHost: (header?: string) => void): Promise<void> {
  await server.register(helmet, {
    contentSecurityPolicy: { useDefaults: false, directives: CONTENT_SECURITY_POLICY },
    // It would bind every other service on this host name, and forbid accepting a certificate by hand.
    strictTransportSecurity: false,
    referrerPolicy: { policy: "same-origin" },
  });
  server.addHook("onRequest", async (request, reply) => {
    reply.header("cache-control", "no-store");
    checkHost(request.headers.host);
    // Another site may link to the console.
    if (!request.is404 || !isForConsole(request)) checkSameOrigin(request.headers);
  });
  await server.register(cookie);
  await server.register(rateLimit, {
    max: REQUESTS_PER_MINUTE,
    timeWindow: 60_000,
    errorResponseBuilder: (_request, { after }) =>
      new Refusal(429, `Too many requests. Try again in ${after}.`),
  });
}

function isForConsole({ method, url }: { method: string; url: string }): boolean {
  return (method === "GET" || method === "HEAD") && !url.startsWith("/api/");
}
