/**
 * Stands before the SDK's HTTP server, which has no limits: takes a client's bytes, and lets through only
 * a short, well-formed head and the plain body.
 */

import { joinBytes } from "../../bytes.js";
import { ApiError, invalid, tooLarge } from "../../operations/errors.js";
import { LIMITS } from "./limits.js";

const LINE_FEED = 10;
/** The XS stack is small. */
const CHARACTERS_PER_CALL = 64;
const USED_HEADERS: readonly string[] = Object.freeze([
  "host",
  "origin",
  "sec-fetch-site",
  "authorization",
  "content-type",
  "content-length",
  "transfer-encoding",
  "expect",
]);

function textOf(bytes: Uint8Array): string {
  let text = "";
  for (let at = 0; at < bytes.length; at += CHARACTERS_PER_CALL)
    text += String.fromCharCode.apply(
      null,
      bytes.subarray(at, at + CHARACTERS_PER_CALL) as unknown as number[],
    );
  return text;
}

function headTooLarge(message: string): ApiError {
  return new ApiError(431, "too-large", message);
}

type Stage = "request-line" | "headers" | "data" | "chunk-size" | "chunk-end" | "trailers" | "ended";

export class RequestFilter {
  /** Whole lines, for the server to take. */
  head = "";
  /** The body's length is unknown, so the server is given one that it never reaches. */
  chunked = false;
  expectsContinue = false;
  #stage: Stage = "request-line";
  #line = "";
  #lineIsCut = false;
  #headBytes = 0;
  #headers = 0;
  readonly #seen: string[] = [];
  #remaining = 0;

  get inHead(): boolean {
    return this.#stage === "request-line" || this.#stage === "headers";
  }

  /** The next bytes pass as they are, so many may be taken at once. */
  get plainBytes(): number {
    return this.#stage === "data" ? this.#remaining : 0;
  }

  get ended(): boolean {
    return this.#stage === "ended";
  }

  /** Gives what these bytes hold of the body, or throws an ApiError. */
  push(bytes: Uint8Array): Uint8Array {
    const body: Uint8Array[] = [];
    for (let at = 0, end; at < bytes.length && !this.ended; at = end) {
      if (this.#stage === "data") {
        end = Math.min(bytes.length, at + this.#remaining);
        body.push(bytes.subarray(at, end));
        this.#remaining -= end - at;
        if (this.#remaining === 0) this.#stage = this.chunked ? "chunk-end" : "ended";
      } else {
        end = bytes.indexOf(LINE_FEED, at) + 1 || bytes.length;
        this.#addToLine(bytes.subarray(at, end));
      }
    }
    return body.length === 1 ? body[0] : joinBytes(...body);
  }

  #addToLine(bytes: Uint8Array): void {
    if (this.inHead || this.#stage === "trailers") this.#headBytes += bytes.length;
    if (this.#headBytes > LIMITS.headBytes)
      throw headTooLarge(`the headers may have ${LIMITS.headBytes} bytes in all`);
    if (!this.#lineIsCut) this.#line += textOf(bytes);
    if (this.#line.length > LIMITS.lineBytes) this.#cutLine();
    if (bytes[bytes.length - 1] !== LINE_FEED) return;
    const line = this.#line.slice(0, this.#line.endsWith("\r\n") ? -2 : -1);
    this.#line = "";
    this.#lineIsCut = false;
    this.#takeLine(line);
  }

  /** Cookies, which we do not use, may be long. */
  #cutLine(): void {
    const limit = `may have ${LIMITS.lineBytes} bytes`;
    if (this.#stage === "request-line") throw new ApiError(414, "too-large", `the request line ${limit}`);
    const name = this.#line.slice(0, Math.max(0, this.#line.indexOf(":")));
    if (this.#stage !== "headers" || !name || USED_HEADERS.includes(name.toLowerCase()))
      throw headTooLarge(`a line ${limit}`);
    this.#line = `${name.slice(0, LIMITS.lineBytes / 2)}:\n`;
    this.#lineIsCut = true;
  }

  #takeLine(line: string): void {
    switch (this.#stage) {
      case "request-line":
        return this.#takeRequestLine(line);
      case "headers":
        return line === "" ? this.#endHead() : this.#takeHeader(line);
      case "chunk-size":
        if (!/^[0-9a-f]{1,8}(;|$)/i.test(line)) throw invalid("a chunk must begin with its size");
        this.#remaining = parseInt(line, 16);
        this.#stage = this.#remaining > 0 ? "data" : "trailers";
        return;
      case "chunk-end":
        if (line !== "") throw invalid("a chunk is longer than it says");
        this.#stage = "chunk-size";
        return;
      default:
        if (line === "") this.#stage = "ended";
    }
  }

  #takeRequestLine(line: string): void {
    const parts = line.split(" ");
    const [method, path, version] = parts;
    if (parts.length !== 3 || !/^[A-Z]{1,10}$/.test(method) || !path.startsWith("/") || /[^!-~]/.test(path))
      throw invalid(
        "expected a request line such as GET /api/status HTTP/1.1, with its path percent-encoded",
      );
    if (version !== "HTTP/1.1") throw new ApiError(505, "invalid", "only HTTP/1.1 is served");
    this.head += `${line}\r\n`;
    this.#stage = "headers";
  }

  #takeHeader(line: string): void {
    if (++this.#headers > LIMITS.headers) throw headTooLarge(`a request may have ${LIMITS.headers} headers`);
    const name = line.slice(0, Math.max(0, line.indexOf(":"))).toLowerCase();
    if (!name || /[^!-~]/.test(name)) throw invalid("a header is a name, a colon and a value");
    if (!USED_HEADERS.includes(name)) return;
    const value = line.slice(name.length + 1).trim();
    if (this.#seen.includes(name) || /[^\t -~]/.test(value)) throw invalid(`give ${name} once, in ASCII`);
    this.#seen.push(name);
    if (name === "expect") this.expectsContinue = value.toLowerCase() === "100-continue";
    else if (name === "content-length") {
      if (!value || /\D/.test(value)) throw invalid("content-length must be a number");
      this.#remaining = Number(value);
    } else if (name === "transfer-encoding") {
      if (value.toLowerCase() !== "chunked") throw invalid("the only transfer-encoding is chunked");
      this.chunked = true;
    } else this.head += `${name}: ${value}\r\n`;
  }

  #endHead(): void {
    if (this.chunked && this.#seen.includes("content-length"))
      throw invalid("give content-length or transfer-encoding, not both");
    if (this.#remaining > LIMITS.uploadBytes)
      throw tooLarge(`no body may have over ${LIMITS.uploadBytes} bytes`);
    this.head += `content-length: ${this.chunked ? 2 * LIMITS.uploadBytes : this.#remaining}\r\n\r\n`;
    this.#stage = this.chunked ? "chunk-size" : this.#remaining > 0 ? "data" : "ended";
  }
}
