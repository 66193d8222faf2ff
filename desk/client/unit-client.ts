/** A unit's HTTP API, as an administrator. */

import { messageOf } from "../../src/check.js";
import { InputError } from "../errors.js";
import { parseUrl } from "../url.js";

const SILENCE_MS = 60_000;
/** Several times the longest card list. */
const MAX_REPLY_BYTES = 64 << 20;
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

export class UnitClient {
  readonly name: string;
  #token: string | undefined;
  #password: string | undefined;

  /** Contacts nothing yet. Call `useToken` or `signIn` before the first request. */
  constructor(address: string) {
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
    let { status, text } = await this.#exchange(method, path, body, silenceMs);
    // A restart ends every session.
    if (status === 401 && this.#password && path !== "session") {
      await this.#openSession();
      ({ status, text } = await this.#exchange(method, path, body, silenceMs));
    }
    let json;
    try {
      json = JSON.parse(text);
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

  async #openSession(): Promise<void> {
    const body = { password: this.#password, role: "admin" };
    this.#token = (await this.request<{ token: string }>("POST", "session", body)).token;
  }

  async #exchange(
    method: string,
    path: string,
    body: object | undefined,
    silenceMs: number,
  ): Promise<{ status: number; text: string }> {
    const abort = new AbortController();
    const bytes = Buffer.isBuffer(body) ? body : body && Buffer.from(JSON.stringify(body));
    const timeoutMs = silenceMs + (bytes?.length ?? 0) * UPLOAD_MS_PER_BYTE;
    const silence = setTimeout(() => abort.abort(new Error("no answer")), timeoutMs);
    let response: Response | undefined;
    try {
      response = await fetch(`${this.name}/api/${path}`, {
        method,
        headers: {
          ...(this.#token && { authorization: `Bearer ${this.#token}` }),
          ...(bytes && { "content-type": bytes === body ? "application/octet-stream" : "application/json" }),
        },
        body: bytes,
        // The token must go nowhere else.
        redirect: "error",
        signal: abort.signal,
      });
      const parts: Uint8Array[] = [];
      let length = 0;
      for await (const part of response.body ?? []) {
        silence.refresh();
        if ((length += part.length) > MAX_REPLY_BYTES) throw new Error("it is too long");
        parts.push(part);
      }
      return { status: response.status, text: Buffer.concat(parts).toString() };
    } catch (error) {
      const cause = messageOf((error as Error).cause ?? error);
      throw new Error(
        response
          ? `the reply of ${this.name} is cut short (${cause}); try again`
          : `cannot reach ${this.name} (${cause}); check the URL and the network`,
      );
    } finally {
      clearTimeout(silence);
    }
  }
}
