/** A controller's HTTP API, as an administrator. */

import type { Command } from "commander";
import { messageOf } from "../../src/check.js";
import { InputError } from "../errors.js";
import { askPassword, parseUrl, secretInFile } from "../../cli/secret.js";

const SILENCE_MS = 60_000;
/** Several times the longest card list. */
const MOST_REPLY_BYTES = 64 << 20;
/** A board writes a list to flash as it comes. */
const UPLOAD_MS_PER_BYTE = 0.5;
const HOW_TO_SIGN_IN = "set WICKET_TOKEN or WICKET_PASSWORD, or use --token-file or --password-file";

export const CONTROLLER_HELP = `A controller's URL needs an admin's token or password: from --token-file, --password-file,
WICKET_TOKEN or WICKET_PASSWORD, or else it is asked for.`;

export interface SignInOptions {
  tokenFile?: string;
  passwordFile?: string;
}

export function addSignInOptions(command: Command): Command {
  return command
    .option("--token-file <FILE>", "for a controller: an API token, on the first line")
    .option("--password-file <FILE>", "for a controller: the admin's password, on the first line");
}

export function isUrl(text: string): boolean {
  return /^[a-z]{2,}:\/\//i.test(text);
}

/** The controller has answered, and said no. */
export class ControllerRefusal extends Error {
  readonly code: string;

  constructor(message: string, code: string) {
    super(message);
    this.code = code;
  }
}

export class RemoteController {
  readonly name: string;
  #token: string | undefined;
  #password: string | undefined;

  private constructor(url: URL) {
    this.name = url.origin + url.pathname.replace(/(\/api)?\/*$/, "");
  }

  /** A file goes before the environment, and a token before a password. */
  static async signIn(address: string, options: SignInOptions): Promise<RemoteController> {
    const controller = new RemoteController(parseUrl(address, ["http:", "https:"], "http://192.168.1.20"));
    const { WICKET_TOKEN, WICKET_PASSWORD } = process.env;
    const filed = secretInFile(options.passwordFile);
    const token = secretInFile(options.tokenFile) ?? (filed ? undefined : WICKET_TOKEN);
    if (token && !/^\w+$/.test(token.trim()))
      throw new InputError("that is no API token; give the 32 hex digits that the controller showed");
    controller.#token = token?.trim();
    if (token) return controller;
    controller.#password = filed || WICKET_PASSWORD || (await askPassword(controller.name, HOW_TO_SIGN_IN));
    await controller.#openSession();
    // A unit holds few sessions, and one that is left open would crowd out a person's.
    process.once("beforeExit", () => controller.request("DELETE", "session").catch(() => undefined));
    return controller;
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
    throw new ControllerRefusal(said, json?.code);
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
    const patienceMs = silenceMs + (bytes?.length ?? 0) * UPLOAD_MS_PER_BYTE;
    const silence = setTimeout(() => abort.abort(new Error("no answer")), patienceMs);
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
        if ((length += part.length) > MOST_REPLY_BYTES) throw new Error("it is too long");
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
