/** A unit's HTTP API, as an administrator. */

import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../errors.js";
import { parseUrl } from "../url.js";
import type { UnitReader } from "./downloads.js";
import { type HttpBounds, HttpFailure, type HttpReply, sendRequest } from "./http.js";

const BINARY_TYPE = "application/octet-stream";
const SILENCE_MS = 60_000;
/** The unit had no room for the request, and has done nothing. */
const BUSY = 503;
const MAX_TRIES = 10;
const RETRY_MS = 1000;
/** A board writes a list to flash as it comes. */
const UPLOAD_MS_PER_BYTE = 0.5;

/** The unit has answered, and said no. */
export class UnitRefusal extends Error {
  readonly code: string;

  constructor(message: string, code: string) {
    super(message);
    this.code = code;
  }
}

export class UnitClient implements UnitReader {
  readonly name: string;
  readonly #bounds: HttpBounds;
  #token: string | undefined;
  #password: string | undefined;

  /** Contacts nothing yet. Call `useToken` or `signIn` before the first request. */
  constructor(address: string, bounds: HttpBounds = {}) {
    this.#bounds = bounds;
    const url = parseUrl(address, ["http:", "https:"], "http://192.168.1.20");
    this.name = url.origin + url.pathname.replace(/(\/api)?\/*$/, "");
  }

  useToken(token: string): void {
    if (!/^\w+$/.test(token.trim()))
      throw new InputError("that is no API token; give the 32 hex digits that the unit showed");
    this.#token = token.trim();
  }

  /** Keeps the password, to sign in again after the unit restarts. */
  async signIn(password: string): Promise<void> {
    this.#password = password;
    await this.#openSession();
  }

  /** Call it after `signIn`: a unit holds few sessions, and one left open could displace a person's. */
  async signOut(): Promise<void> {
    await this.request("DELETE", "session");
  }

  /** A Buffer is sent as it is, and any other body as JSON. */
  async request<T>(method: string, path: string, body?: object, silenceMs = SILENCE_MS): Promise<T> {
    const { status, body: reply } = await this.#signedIn(method, path, body, silenceMs);
    let json;
    try {
      json = JSON.parse(reply.toString());
    } catch {
      throw new Error(
        `the reply of ${this.name} is cut short or is not Wicket's; check the URL, and try again`,
      );
    }
    if (status === 200) return json;
    const said = `${this.name}: ${json?.error ?? `status ${status}`}`;
    if (status === 401 || json?.code === "forbidden")
      throw new InputError(`${said}; give an admin's token or password`);
    throw new UnitRefusal(said, json?.code);
  }

  async bytes(path: string): Promise<Uint8Array | undefined> {
    const { status, type, body } = await this.#signedIn("GET", path, undefined, SILENCE_MS);
    return status === 200 && type === BINARY_TYPE ? new Uint8Array(body) : undefined;
  }

  /** A restart ends every session, so this signs in again if it must. */
  async #signedIn(
    method: string,
    path: string,
    body: object | undefined,
    silenceMs: number,
  ): Promise<HttpReply> {
    const reply = await this.#exchange(method, path, body, silenceMs);
    if (reply.status !== 401 || !this.#password || path === "session") return reply;
    await this.#openSession();
    return this.#exchange(method, path, body, silenceMs);
  }

  async #openSession(): Promise<void> {
    const body = { password: this.#password, role: "admin" };
    this.#token = (await this.request<{ token: string }>("POST", "session", body)).token;
  }

  async #exchange(
    method: string,
    path: string,
    body: object | undefined,
    silenceMs: number,
  ): Promise<HttpReply> {
    const bytes = Buffer.isBuffer(body) ? body : body && Buffer.from(JSON.stringify(body));
    const headers = {
      ...(this.#token && { authorization: `Bearer ${this.#token}` }),
      ...(bytes && { "content-type": bytes === body ? BINARY_TYPE : "application/json" }),
    };
    const timeoutMs = silenceMs + (bytes?.length ?? 0) * UPLOAD_MS_PER_BYTE;
    try {
      for (let tries = 1; ; tries++) {
        const reply = await sendRequest(`${this.name}/api/${path}`, {
          method,
          headers,
          body: bytes,
          timeoutMs,
          ...this.#bounds,
        });
        if (reply.status !== BUSY || tries === MAX_TRIES) return reply;
        await sleep(RETRY_MS);
      }
    } catch (error) {
      if (!(error instanceof HttpFailure)) throw error;
      throw new Error(
        {
          connecting: `cannot reach ${this.name} (${error.message}); check the URL and the network`,
          sending: `${this.name} broke off before it answered (${error.message}); try again`,
          receiving: `the reply of ${this.name} is cut short (${error.message}); try again`,
        }[error.stage],
      );
    }
  }
}
