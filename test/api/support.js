/** A unit with a network, and HTTP clients for it, in virtual time. */

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import Ajv from "ajv/dist/2020.js";
import { runLines } from "#sim/scenario/scenario";
import { World } from "#sim/world";

export const PASSWORD = "correct horse";
export const OPENAPI = JSON.parse(readFileSync(new URL("../../docs/openapi.json", import.meta.url), "utf8"));

/** Each operation of the description, by its id. */
export const DESCRIBED = Object.fromEntries(
  Object.entries(OPENAPI.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, it]) => [
      it.operationId,
      { ...it, path, method: method.toUpperCase() },
    ]),
  ),
);

const ajv = new Ajv({ strict: false }).addSchema(OPENAPI, "api");

/** @param {string} pointer into the description */
export function assertFits(pointer, value) {
  const validate = ajv.getSchema(`api${pointer}/content/application~1json/schema`);
  assert.ok(
    validate(value),
    `${pointer}: ${ajv.errorsText(validate.errors)} in ${JSON.stringify(value).slice(0, 400)}`,
  );
}

export function pointerTo({ path, method }) {
  return `#/paths/${encodeURIComponent(path.replaceAll("/", "~1"))}/${method.toLowerCase()}`;
}

/** @param {number} count @param {(index: number) => object} [more] */
export function manyCards(count, more = () => ({})) {
  return Array.from({ length: count }, (_, index) => ({
    uid: (0x10000000 + 7 * index).toString(16).toUpperCase(),
    name: `Member ${index}`,
    enabled: true,
    ...more(index),
  }));
}

/** `complete` says whether the body ended as its framing promised. @param {Buffer} bytes */
export function parseReply(bytes) {
  const end = bytes.indexOf("\r\n\r\n");
  if (end < 0) return { complete: false };
  const [first, ...lines] = bytes.subarray(0, end).toString().split("\r\n");
  const status = Number(first.split(" ")[1]);
  let body = bytes.subarray(end + 4);
  if (status === 100) return { ...parseReply(body), continued: true };
  const headers = Object.fromEntries(
    lines.map((line) => [line.split(":")[0].toLowerCase(), line.slice(line.indexOf(":") + 2)]),
  );
  let complete = body.length === Number(headers["content-length"]);
  if (headers["transfer-encoding"] === "chunked") {
    const parts = [];
    for (let rest = body; rest.length > 0 && !complete;) {
      const start = rest.indexOf("\r\n") + 2;
      const size = parseInt(rest.subarray(0, start).toString(), 16);
      if (!(rest.length >= start + size + 2)) break;
      parts.push(rest.subarray(start, start + size));
      rest = rest.subarray(start + size + 2);
      complete = size === 0 && rest.length === 0;
    }
    body = Buffer.concat(parts);
  }
  const json = complete && headers["content-type"] === "application/json" ? JSON.parse(body) : undefined;
  return { status, headers, body, complete, json };
}

/** One connection. A `deaf` one acknowledges nothing. */
export class Client {
  closed = false;
  refused = false;
  #parts = [];

  constructor(world, { address = "192.0.2.20", deaf = false } = {}) {
    this.connection = world.lan.connect(address, {
      onData: (bytes) => {
        this.#parts.push(bytes);
        if (this.#parts.length <= 2) this.refused = this.reply.status >= 400;
        if (!deaf) world.timeline.after(2000, () => this.connection.acknowledge(bytes.length));
      },
      onClose: () => (this.closed = true),
    });
  }

  send(text) {
    this.connection.send(new Uint8Array(Buffer.from(text)));
    return this;
  }

  get reply() {
    return parseReply(Buffer.concat(this.#parts));
  }
}

export class Site {
  events = [];
  /** The limits of the handshake that the reader saw missed. */
  violations = [];
  token;

  constructor(options = {}) {
    const world = (this.world = new World({ network: {}, ...options }));
    world.listen((event) => this.events.push(event));
    const { onEvent } = world.reader;
    world.reader.onEvent = (event) => {
      if (event.kind === "violation") this.violations.push(event);
      onEvent(event);
    };
  }

  /** With an admin's API token, which saves hashing a password. */
  static open(options) {
    const site = new Site(options);
    site.token = site.call("createToken", { name: "test", role: "admin" }).token;
    return site;
  }

  call(name, args) {
    return this.world.play(this.world.call(name, args));
  }

  steps(...lines) {
    this.world.play(runLines(this.world, lines.join("\n"), {}, false));
  }

  pass(ms) {
    this.world.play(this.world.pause(1000 * ms));
  }

  pressSetup(times = 3, gapMs = 150) {
    for (let press = 0; press < times; press++)
      this.steps("setup press", "wait 100ms", "setup release", `wait ${gapMs}ms`);
  }

  /** @param {Client} client */
  replyTo(client) {
    const { timeline } = this.world;
    if (!client.closed) timeline.runUntil(timeline.nowUs + 120e6, () => client.closed || client.refused);
    // Like any client, it hangs up when it has its answer.
    client.connection.close();
    return client.reply;
  }

  raw(text, options) {
    return this.replyTo(new Client(this.world, options).send(text));
  }

  /** The text of a request. A body that is not a string is sent as JSON. */
  compose(method, path, body, { token = this.token, headers } = {}) {
    const text = body === undefined ? "" : typeof body === "string" ? body : JSON.stringify(body);
    const all = {
      Host: "192.0.2.10",
      Authorization: token ? `Bearer ${token}` : undefined,
      ...(body !== undefined && {
        "Content-Type": "application/json",
        "Content-Length": Buffer.byteLength(text),
      }),
      ...headers,
    };
    const lines = Object.entries(all).flatMap(([name, value]) =>
      value === undefined ? [] : `${name}: ${value}\r\n`,
    );
    return `${method} ${path} HTTP/1.1\r\n${lines.join("")}\r\n${text}`;
  }

  begin(method, path, body, options) {
    return new Client(this.world, options).send(this.compose(method, path, body, options));
  }

  /** Every reply that comes this way is held to the description. */
  request(method, path, body, options) {
    const reply = this.replyTo(this.begin(method, path, body, options));
    const fits = (it) => new RegExp(`^${it.path.replace(/\{\w+\}/, "[^/]+")}(\\?|$)`).test(path);
    const described = Object.values(DESCRIBED).find((it) => it.method === method && fits(it));
    if (reply.status !== 200) assertFits("#/components/responses/Error", reply.json);
    else if (described?.responses[200].content?.["application/octet-stream"])
      assert.equal(reply.headers["content-type"], "application/octet-stream");
    else if (described && reply.complete)
      assertFits(described.responses[200].$ref ?? `${pointerTo(described)}/responses/200`, reply.json);
    return { ...reply, operationId: described?.operationId };
  }

  /** Gives the JSON of a request that must succeed. */
  ok(...request) {
    const { status, json, complete } = this.request(...request);
    assert.ok(status === 200 && complete, `${request[0]} ${request[1]}: ${status} ${json?.error}`);
    return json;
  }

  signIn(password, more, options) {
    return this.request("POST", "/api/session", { password, ...more }, { token: null, ...options });
  }
}

/** A refusal in short. */
export function outcome({ status, json }) {
  return `${status} ${json?.code ?? ""}`.trim();
}
