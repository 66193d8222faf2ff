/** One HTTP request. It does not use `fetch`, which gives up on a reply after 300 s, and an upload can take longer. */

import { once } from "node:events";
import type { IncomingMessage } from "node:http";
import { messageOf } from "../../src/check.js";

/** Several times the longest card list. */
const MAX_REPLY_BYTES = 64 << 20;

/** For a server that is not trusted to end its reply. */
export interface HttpBounds {
  signal?: AbortSignal;
  /** For a whole request, however steadily its reply trickles in. */
  limitMs?: number;
}

export interface HttpRequest extends HttpBounds {
  method: string;
  headers: Record<string, string>;
  body: Buffer | undefined;
  /** For the reply to begin, and then for each further part of it. */
  timeoutMs: number;
}

export interface HttpReply {
  status: number;
  type: string | undefined;
  body: Buffer;
}

export class HttpFailure extends Error {
  /** How far the request had come. */
  readonly stage: "connecting" | "sending" | "receiving";

  constructor(stage: HttpFailure["stage"], cause: unknown) {
    super(messageOf((cause as Error).cause ?? cause));
    this.stage = stage;
  }
}

/** Follows no redirect, so a token goes nowhere else. */
export async function sendRequest(
  url: string,
  { method, headers, body, timeoutMs, signal, limitMs }: HttpRequest,
): Promise<HttpReply> {
  const transport = await (url.startsWith("https:") ? import("node:https") : import("node:http"));
  const abort = new AbortController();
  const timeout = setTimeout(() => abort.abort(new Error("no answer")), timeoutMs);
  const limit = limitMs && setTimeout(() => abort.abort(new Error("it takes too long")), limitMs);
  const request = transport.request(url, {
    method,
    headers: { ...headers, "content-length": body?.length ?? 0 },
    agent: false,
    signal: signal ? AbortSignal.any([signal, abort.signal]) : abort.signal,
  });
  let stage: HttpFailure["stage"] = "connecting";
  request.once("socket", (socket) => socket.once("connect", () => (stage = "sending")));
  // A unit that refuses a body closes before all of it is written.
  request.on("error", () => undefined).end(body);
  try {
    const [response] = (await once(request, "response")) as [IncomingMessage];
    stage = "receiving";
    const parts: Buffer[] = [];
    let length = 0;
    for await (const part of response) {
      timeout.refresh();
      if ((length += part.length) > MAX_REPLY_BYTES) throw new Error("it is too long");
      parts.push(part);
    }
    return {
      status: response.statusCode ?? 0,
      type: response.headers["content-type"],
      body: Buffer.concat(parts),
    };
  } catch (error) {
    throw new HttpFailure(stage, error);
  } finally {
    clearTimeout(timeout);
    clearTimeout(limit);
    request.destroy();
  }
}
