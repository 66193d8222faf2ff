/** Serves the bench page. It asks for no password, so it answers only this computer and its own page. */

import { once } from "node:events";
import { type IncomingMessage, type Server, type ServerResponse, createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { messageOf } from "../../../src/check.js";
import { JSON_TYPE, headersFor } from "../../../src/net/http/replies.js";
import { checkOrigin } from "../../../src/net/http/same-site.js";
import { ApiError, invalid, notFound, tooLarge } from "../../../src/operations/errors.js";
import { StepError } from "../../scenario/scenario.js";
import { pageFiles } from "../pages.js";
import type { Bench } from "./bench.js";
import type { BenchRequest, Update } from "./messages.js";

const LOOPBACK = "127.0.0.1";
const OWN_HOST = /^(127\.0\.0\.1|localhost)(:\d+)?$/i;
const MAX_REQUEST_BYTES = 8192;
const MAX_UNREAD_BYTES = 1 << 20;
const UPDATE_EVERY_MS = 50;

const pageFile = pageFiles("bench");

export class BenchServer {
  readonly #server: Server = createServer();
  readonly #watchers = new Set<ServerResponse>();
  #timer: NodeJS.Timeout | undefined;

  static async open(port: number): Promise<BenchServer> {
    const opened = new BenchServer();
    try {
      await once(opened.#server.listen(port, LOOPBACK), "listening");
    } catch (error) {
      throw new Error(`cannot serve the bench on port ${port} (${messageOf(error)}); choose another`);
    }
    return opened;
  }

  get url(): string {
    return `http://${LOOPBACK}:${(this.#server.address() as AddressInfo).port}/`;
  }

  attach(bench: Bench): void {
    this.#timer = setInterval(() => this.#broadcast(bench), UPDATE_EVERY_MS);
    this.#server.on("request", (request, response) =>
      this.#answer(bench, request, response).catch((error) => refuse(response, error)),
    );
  }

  close(): void {
    clearInterval(this.#timer);
    this.#server.close();
    this.#server.closeAllConnections();
  }

  async #answer(bench: Bench, request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { method, url = "", headers } = request;
    if (!OWN_HOST.test(headers.host ?? "")) throw new ApiError(403, "foreign-host", `use ${this.url}`);
    const file = method === "GET" && pageFile(url === "/" ? "/index.html" : url);
    if (file) return void head(response, 200, file.type, { "content-encoding": "gzip" }).end(file.gzipped);
    checkOrigin(new Map(Object.entries(headers as Record<string, string>)));
    if (method === "GET" && url === "/updates") return this.#watch(bench, response);
    if (method !== "POST" || url !== "/order") throw notFound("there is no such page");
    await bench.run(await readBenchRequest(request));
    this.#broadcast(bench);
    head(response, 200, JSON_TYPE).end("{}");
  }

  #watch(bench: Bench, response: ServerResponse): void {
    // Otherwise the next update would repeat the end of the snapshot.
    this.#broadcast(bench);
    this.#watchers.add(response);
    response.on("close", () => this.#watchers.delete(response));
    send(head(response, 200, "text/event-stream"), bench.snapshot());
  }

  #broadcast(bench: Bench): void {
    const update = bench.changes();
    for (const watcher of this.#watchers) send(watcher, update);
  }
}

function head(response: ServerResponse, status: number, type: string, more = {}): ServerResponse {
  return response.writeHead(status, { ...Object.fromEntries(headersFor(type)), ...more });
}

/** A page that has stopped reading is dropped, and gets a snapshot when it comes back. */
function send(watcher: ServerResponse, update: Update): void {
  if (watcher.writableLength > MAX_UNREAD_BYTES) watcher.destroy();
  else watcher.write(`data: ${JSON.stringify(update)}\n\n`);
}

function refuse(response: ServerResponse, error: unknown): void {
  if (response.headersSent) return void response.destroy();
  const wrongStep = error instanceof StepError;
  const status = error instanceof ApiError ? error.status : wrongStep ? 400 : 500;
  head(response, status, JSON_TYPE).end(
    JSON.stringify({ error: wrongStep ? error.reason : messageOf(error) }),
  );
}

async function readBenchRequest(request: IncomingMessage): Promise<BenchRequest> {
  // No form on another site can send this type.
  if (request.headers["content-type"] !== JSON_TYPE) throw new ApiError(415, "not-json", `send ${JSON_TYPE}`);
  if (!(Number(request.headers["content-length"]) <= MAX_REQUEST_BYTES))
    throw tooLarge(`an order has a Content-Length of at most ${MAX_REQUEST_BYTES}`);
  const order = await text(request)
    .then(JSON.parse)
    .catch(() => undefined);
  if (typeof order?.steps !== "string" || !["undefined", "boolean"].includes(typeof order.snatch))
    throw invalid('an order is such as {"steps": "tap alice"}');
  return order;
}
