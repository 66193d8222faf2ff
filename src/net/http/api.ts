/** Answers requests: the admin page's files to anyone, and operations to those who may. */

import type { Auth } from "../../auth/auth.js";
import type { HttpRequest, NetworkBoard } from "../../board/network.js";
import { readUnitName } from "../../core/unit-name.js";
import type { Arguments } from "../../operations/arguments.js";
import type { Caller } from "../../operations/caller.js";
import { type Dispatcher, perform } from "../../operations/dispatcher.js";
import { ApiError, forbidden, invalid, notFound, tooLarge, unauthorized } from "../../operations/errors.js";
import {
  type BinaryBody,
  type Call,
  type Operation,
  type Upload,
  isOpenToCashiers,
} from "../../operations/operation.js";
import {
  type RunningSlices,
  type Slices,
  type Wait,
  retryWhileBusy,
  runSlices,
} from "../../operations/slices.js";
import { elapsedMs } from "../../ticks.js";
import type { Exchange } from "./exchange.js";
import { JsonReader } from "./json-reader.js";
import { LIMITS, hasRoom } from "./limits.js";
import { BINARY_TYPE, JSON_TYPE, bytesOf, chunkOf, headersFor } from "./replies.js";
import { argumentsOf, findOperation, wrongMethod } from "./router.js";
import { checkHost, checkOrigin } from "./same-site.js";

const PARSED_BYTES_PER_SLICE = 256;
/** Whatever an operation accepts in this many bytes fits the memory of a small body. */
const SHORT_BODY_BYTES = 300;
/** A slow round trip on Wi-Fi. */
const FIN_WAIT_MS = 50;

type Parts = Generator<string | Uint8Array>;

/** What the server needs of the network that starts it. */
export interface ServerHost {
  readonly board: NetworkBoard;
  readonly auth: Auth;
  readonly settings: { readonly value: { readonly hostName: string } };
}

export class Api {
  readonly #dispatcher: Dispatcher;
  readonly #network: ServerHost;

  constructor(dispatcher: Dispatcher, network: ServerHost) {
    this.#dispatcher = dispatcher;
    this.#network = network;
  }

  answer(exchange: Exchange, request: HttpRequest): RunningSlices {
    return runSlices(this.#dispatcher.controller, this.#answer(exchange, request), exchange);
  }

  *#answer(exchange: Exchange, { method, path: target, headers }: HttpRequest): Slices {
    const { board, settings } = this.#network;
    const [path] = target.split("?", 1);
    checkHost(headers, [settings.value.hostName, board.hostName]);
    if (path === "/name") return yield* this.#sendName(exchange, method, headers);
    // A link from elsewhere may lead to the page, which by itself can do nothing.
    if (!path.startsWith("/api/")) return yield* this.#sendAsset(exchange, method, path);
    checkOrigin(headers);
    const operation = findOperation(this.#dispatcher.operations, method, path);
    const call = this.#dispatcher.callOf(this.#authorize(operation, headers));
    call.connection = exchange;
    call.address = exchange.client.address;
    exchange.client.trusted = call.role === "admin";
    const given = argumentsOf(operation, path, target.slice(path.length + 1));
    if (operation.receive)
      return yield reply(exchange, yield* this.#receive(exchange, operation, call, headers));
    const large = isLarge(operation, headers, exchange.client.chunked);
    if (large) yield* this.#awaitRoom(exchange, LIMITS.transfers);
    let upload: Upload | undefined;
    let result: unknown;
    try {
      if (large) this.#dispatcher.transfers.largeBody = true;
      upload = operation.upload?.(call);
      if (upload?.prepare) yield* upload.prepare();
      const body = yield* this.#readBody(exchange, operation, headers, large, upload);
      // A body may take minutes, and its sender's token be revoked meanwhile.
      if (headers.get("content-length") !== "0") this.#authorize(operation, headers);
      // Free the headers, which would hold a kilobyte until the reply ends.
      headers.clear();
      const args = merge(body, given);
      if (operation.opensPayment) yield* this.#listenForFin(exchange);
      if (operation.awaitStream)
        return yield* this.#stream(exchange, yield* operation.awaitStream(call, args), 0);
      if (operation.stream)
        return yield* this.#stream(exchange, operation.stream(call, args), operation.short || large ? 0 : 1);
      if (operation.streamBytes)
        return yield* this.#stream(exchange, operation.streamBytes(call, args), large ? 0 : 1, true);
      result = yield* upload ? upload.finish(args) : perform(operation, call, args);
    } finally {
      if (large) this.#dispatcher.transfers.largeBody = false;
      upload?.close();
    }
    if (result === undefined && operation.absent) throw notFound(operation.absent);
    yield reply(exchange, result);
  }

  /** A request that the network held up may be followed, a round trip later, by the FIN of a client that gave up. */
  *#listenForFin(exchange: Exchange): Slices {
    const { timers } = this.#dispatcher.controller.unit.board;
    for (const since = timers.ticks(); elapsedMs(since, timers.ticks()) < FIN_WAIT_MS;) yield exchange.pause;
  }

  *#awaitRoom(exchange: Exchange, places: number): Slices {
    exchange.client.queued = true;
    while (!hasRoom(this.#dispatcher, places)) yield exchange.pause;
    exchange.client.queued = false;
  }

  #authorize(operation: Operation, headers: Map<string, string>): Caller {
    if (operation.role === "anyone") return { by: "", role: undefined };
    const token = /^bearer +(\S+)$/i.exec(headers.get("authorization") ?? "")?.[1];
    if (!token)
      throw unauthorized(
        "sign-in",
        "sign in at POST /api/session, and send its token as Authorization: Bearer",
      );
    const caller = this.#network.auth.identify(token);
    if (!caller)
      throw unauthorized("sign-in", "this token is unknown, or its session has ended: sign in again");
    if (caller.role !== "admin" && !isOpenToCashiers(operation, this.#dispatcher.controller.unit.settings))
      throw forbidden();
    return caller;
  }

  /** A binary body is never held in memory, so it takes no more room than a download. */
  *#receive(
    exchange: Exchange,
    operation: Operation,
    call: Call,
    headers: Map<string, string>,
  ): Slices<unknown> {
    const authorize = (): Caller => this.#authorize(operation, headers);
    const body: BinaryBody = {
      length: exchange.client.chunked ? undefined : Number(headers.get("content-length")),
      *read() {
        const bytes = yield* exchange.read(LIMITS.uploadBytes);
        if (!bytes) authorize();
        return bytes;
      },
      pause: () => exchange.pause,
    };
    yield* this.#awaitRoom(exchange, 1);
    this.#dispatcher.transfers.streams++;
    try {
      return operation.receive && (yield* operation.receive(call, body));
    } finally {
      this.#dispatcher.transfers.streams--;
    }
  }

  *#readBody(
    exchange: Exchange,
    { method, fields = [] }: Operation,
    headers: Map<string, string>,
    large: boolean,
    upload: Upload | undefined,
  ): Slices<Arguments> {
    const { storage } = this.#dispatcher.controller.unit;
    const [maxBytes, memoryBytes] = upload
      ? [LIMITS.uploadBytes, LIMITS.uploadMemoryBytes]
      : large
        ? [LIMITS.bodyBytes, LIMITS.bodyMemoryBytes]
        : [LIMITS.smallBodyBytes, LIMITS.smallBodyMemoryBytes];
    if (!exchange.client.chunked && Number(headers.get("content-length")) > maxBytes)
      throw tooLarge(`this body may have ${maxBytes} bytes`);
    const reader = new JsonReader(fields, memoryBytes, upload?.lists);
    for (let bytes; (bytes = yield* exchange.read(maxBytes));) {
      if (!/^application\/json *(;|$)/i.test(headers.get("content-type") ?? ""))
        throw new ApiError(415, "not-json", `send the body with Content-Type: ${JSON_TYPE}`);
      for (let at = 0; at < bytes.length; at += PARSED_BYTES_PER_SLICE) {
        if (at > 0) yield;
        reader.push(bytes.subarray(at, at + PARSED_BYTES_PER_SLICE));
        for (const { list, item } of reader.items.splice(0))
          yield* retryWhileBusy(storage, () => upload?.add(item, list));
      }
    }
    if (method === "PUT" && fields.length > 0 && !reader.begun)
      throw invalid("this needs a JSON object as its body");
    return reader.end();
  }

  /** An error after the first part breaks the connection off, with the JSON and the chunks unfinished. */
  *#stream(exchange: Exchange, parts: Parts, places: 0 | 1, binary = false): Slices {
    const { storage } = this.#dispatcher.controller.unit;
    yield* this.#awaitRoom(exchange, places);
    this.#dispatcher.transfers.streams += places;
    try {
      // Finding the first part is work enough for a slice of its own.
      if (places > 0) yield exchange.pause;
      const next = (): Uint8Array | undefined => nextChunk(parts);
      let chunk = yield* retryWhileBusy(storage, next);
      // In lower case this would have the SDK's server frame the chunks, and it corrupts the last one.
      exchange.respond(headersFor(binary ? BINARY_TYPE : JSON_TYPE).set("Transfer-Encoding", "chunked"));
      for (; chunk; chunk = yield* retryWhileBusy(storage, next))
        yield chunk.length > 0 ? exchange.send(chunk) : exchange.pause;
      // A line end for JSON, and then the empty chunk that says that all has come.
      yield exchange.send(bytesOf(`${binary ? "" : "1\r\n\n\r\n"}0\r\n\r\n`));
    } finally {
      this.#dispatcher.transfers.streams -= places;
    }
  }

  /** The page says which unit it is before anyone types a password into it. No other site's page may ask. */
  *#sendName(exchange: Exchange, method: string, headers: Map<string, string>): Slices {
    const { storage } = this.#dispatcher.controller.unit;
    checkOrigin(headers);
    if (method !== "GET") throw wrongMethod("GET");
    yield* exchange.read(0);
    yield reply(exchange, { name: yield* retryWhileBusy(storage, () => readUnitName(storage)) });
  }

  *#sendAsset(exchange: Exchange, method: string, path: string): Slices {
    const asset = this.#network.board.asset?.(path === "/" ? "/index.html" : path);
    if (!asset) throw notFound("there is no such page; the API is under /api/");
    if (method !== "GET" && method !== "HEAD") throw wrongMethod("GET, HEAD");
    yield* exchange.read(0);
    const { type, gzipped } = asset;
    exchange.respond(
      headersFor(type).set("content-encoding", "gzip").set("content-length", `${gzipped.length}`),
    );
    yield exchange.send(method === "HEAD" ? new Uint8Array(0) : gzipped);
  }
}

function reply(exchange: Exchange, result: unknown): Wait | undefined {
  const bytes = bytesOf(`${JSON.stringify(result ?? {})}\n`);
  exchange.respond(headersFor(JSON_TYPE).set("content-length", `${bytes.length}`));
  return exchange.send(bytes);
}

/** Empty for a slice that found nothing to say, and undefined at the end. */
function nextChunk(parts: Parts): Uint8Array | undefined {
  const part = parts.next();
  if (part.done) return undefined;
  const { value } = part;
  // On XS a suspended generator holds on to what it yielded, and a slow client would pay for it twice.
  part.value = "";
  return value ? chunkOf(value) : new Uint8Array(0);
}

/**
 * Whether the body needs the large limits, which only an admin gets. Large bodies are read one at a time, so
 * a door's operations never count as large.
 */
function isLarge({ role, path, upload }: Operation, headers: Map<string, string>, chunked: boolean): boolean {
  return (
    role === "admin" &&
    !path.startsWith("/api/door/") &&
    (upload !== undefined || chunked || Number(headers.get("content-length")) > SHORT_BODY_BYTES)
  );
}

/** A body may repeat what the path says, as a card that was fetched does. */
function merge(body: Arguments, given: Arguments): Arguments {
  for (const [name, value] of Object.entries(given)) {
    if (body[name] !== undefined && `${body[name]}`.toLowerCase() !== `${value}`.toLowerCase())
      throw invalid(`the ${name} in the body is not the one in the path`);
  }
  return { ...body, ...given };
}
