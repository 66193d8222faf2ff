/**
 * Reads a JSON object as its bytes arrive. `JSON.parse` would need all of them at once, and on XS deep nesting
 * or a stream of new names would end in a restart.
 */

import type { Fields } from "../../core/events.js";
import { type ApiError, invalid, tooLarge } from "../../operations/errors.js";
import { decodeUtf8 } from "../../utf8.js";
import { LIMITS } from "./limits.js";

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
/** What XS needs to hold a value or a name, besides its text. */
const SLOT_BYTES = 16;
const MAX_LITERAL = 32;

type Expected = "value" | "value or ]" | "name" | "name or }" | ":" | "," | "nothing";

interface Frame {
  container: Fields | unknown[];
  name: string;
}

export class JsonReader {
  /** The members of the streamed lists, for the caller to take away. In the object those lists stay empty. */
  readonly items: { list: string; item: unknown }[] = [];
  readonly #names: readonly string[];
  readonly #streamed: readonly string[];
  readonly #frames: Frame[] = [];
  #result: Fields | undefined;
  #expected: Expected = "value";
  #token: "string" | "literal" | undefined;
  #tokenBytes = new Uint8Array(MAX_LITERAL);
  #tokenLength = 0;
  #escaped = false;
  #memoryLeft: number;
  #memoryBeforeItem = 0;

  constructor(names: readonly string[], memoryBytes: number, streamed: readonly string[] = []) {
    this.#names = names;
    this.#memoryLeft = memoryBytes;
    this.#streamed = streamed;
  }

  push(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length;) {
      if (this.#token === "string") at = this.#readString(bytes, at);
      else this.#readByte(bytes, at++);
    }
  }

  get begun(): boolean {
    return this.#result !== undefined || this.#frames.length > 0;
  }

  /** An empty body counts as an empty object. */
  end(): Fields {
    if (this.#frames.length > 0 || this.#token) throw invalid("the body ends in the middle of its JSON");
    return this.#result ?? {};
  }

  #readString(bytes: Uint8Array, from: number): number {
    let at = from;
    let escaped = this.#escaped;
    for (; at < bytes.length && (escaped || bytes[at] !== QUOTE); at++)
      escaped = !escaped && bytes[at] === BACKSLASH;
    this.#escaped = escaped;
    const max = this.#streamed.length > 0 ? LIMITS.uploadStringBytes : LIMITS.stringBytes;
    this.#extendToken(bytes.subarray(from, at + 1), max);
    if (at < bytes.length) this.#endToken();
    return at + 1;
  }

  #readByte(bytes: Uint8Array, at: number): void {
    const character = String.fromCharCode(bytes[at]);
    const space = " \t\r\n".includes(character);
    if (!space && !'{}[]:,"'.includes(character)) {
      if (this.#frames.length === 0) throw this.#misplaced();
      this.#token = "literal";
      return this.#extendToken(bytes.subarray(at, at + 1), MAX_LITERAL);
    }
    if (this.#token) this.#endToken();
    if (character === '"') {
      this.#token = "string";
      this.#extendToken(bytes.subarray(at, at + 1), 1);
    } else if (!space) this.#punctuate(character);
  }

  #extendToken(bytes: Uint8Array, max: number): void {
    const length = this.#tokenLength + bytes.length;
    if (length > max) throw tooLarge(`a value in the body is longer than ${max} bytes`);
    if (length > this.#tokenBytes.length) {
      const larger = new Uint8Array(Math.min(max, 2 * length));
      larger.set(this.#tokenBytes);
      this.#tokenBytes = larger;
    }
    this.#tokenBytes.set(bytes, this.#tokenLength);
    this.#tokenLength = length;
  }

  #endToken(): void {
    const length = this.#tokenLength;
    this.#token = undefined;
    this.#tokenLength = 0;
    let value: unknown;
    try {
      value = JSON.parse(decodeUtf8(this.#tokenBytes.subarray(0, length)));
    } catch {
      throw invalid("the body is not JSON: a text or a number is malformed");
    }
    if (this.#expected.startsWith("name") && typeof value === "string") return this.#takeName(value);
    this.#beginValue(length);
    this.#endValue(value);
  }

  #takeName(name: string): void {
    const frame = this.#frames[this.#frames.length - 1];
    if (!this.#names.includes(name)) {
      const known = this.#names.length > 0 ? `use ${this.#names.join(", ")}` : "this operation takes none";
      throw invalid(`there is no field "${name.slice(0, 40)}"; ${known}`);
    }
    if (Object.hasOwn(frame.container, name)) throw invalid(`give ${name} once`);
    frame.name = name;
    this.#expected = ":";
  }

  #punctuate(character: string): void {
    const frames = this.#frames;
    const expected = this.#expected;
    const inList = Array.isArray(frames[frames.length - 1]?.container);
    if (character === "{" || character === "[") {
      if (frames.length >= LIMITS.depth) throw invalid("the body is nested too deeply");
      if (frames.length > 0 || character === "[" || expected !== "value") this.#beginValue(2 * SLOT_BYTES);
      frames.push({ container: character === "{" ? {} : [], name: "" });
      this.#expected = character === "{" ? "name or }" : "value or ]";
    } else if (character === expected) this.#expected = character === ":" || inList ? "value" : "name";
    else if (character === (inList ? "]" : "}") && (expected === "," || expected.endsWith(character)))
      this.#endValue(frames.pop()?.container);
    else throw this.#misplaced();
  }

  #beginValue(bytes: number): void {
    if (!this.#expected.startsWith("value") || this.#frames.length === 0) throw this.#misplaced();
    if (this.#atItem) this.#memoryBeforeItem = this.#memoryLeft;
    this.#memoryLeft -= SLOT_BYTES + bytes;
    if (this.#memoryLeft < 0) throw tooLarge("the body holds too many values");
  }

  #endValue(value: unknown): void {
    const frame = this.#frames[this.#frames.length - 1];
    this.#expected = frame ? "," : "nothing";
    if (!frame) this.#result = value as Fields;
    else if (this.#atItem) {
      const list = this.#frames[0].name;
      if (typeof value !== "object" || value === null || Object.keys(value).length === 0)
        throw invalid(`each of the ${list} is an object with fields`);
      this.items.push({ list, item: value });
      this.#memoryLeft = this.#memoryBeforeItem;
    } else if (!Array.isArray(frame.container)) frame.container[frame.name] = value;
    else if (frame.container.push(value) > LIMITS.listLength)
      throw tooLarge("a list in the body is too long");
  }

  get #atItem(): boolean {
    const frames = this.#frames;
    return (
      frames.length === 2 && this.#streamed.includes(frames[0].name) && Array.isArray(frames[1].container)
    );
  }

  #misplaced(): ApiError {
    return invalid(
      this.#frames.length > 0
        ? `the body is not JSON: expected ${this.#expected}`
        : "the body must be one JSON object",
    );
  }
}
