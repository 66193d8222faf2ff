/** A script that talks to the hub's API. Unlike fetch, it may send any header. */

import { once } from "node:events";
import * as http from "node:http";
import * as https from "node:https";
import { buffer } from "node:stream/consumers";

export class Client {
  /** The certificate to trust. */
  ca;

  constructor(url, token) {
    this.url = url;
    this.token = token;
  }

  /** Gives `{ status, headers, body }`. The body is parsed if it is JSON, and text otherwise; `bytes` is raw. */
  async send(method, path, body, headers = {}) {
    const isFile = body instanceof Uint8Array;
    const payload = isFile ? body : JSON.stringify(body);
    const request = (this.url.startsWith("https") ? https : http).request(this.url + path, {
      method,
      agent: false,
      ca: this.ca,
      headers: {
        ...(payload !== undefined && {
          "content-type": isFile ? "application/octet-stream" : "application/json",
          "content-length": Buffer.byteLength(payload),
        }),
        ...(this.token && { cookie: `wicket_hub=${this.token}` }),
        // Or the hub would hang up on a refused body while it is still being sent.
        connection: "keep-alive",
        ...headers,
      },
    });
    const [response] = await once(request.on("error", () => {}).end(payload), "response");
    const bytes = await buffer(response);
    request.destroy();
    this.token = /^wicket_hub=([^;]*)/.exec(response.headers["set-cookie"] ?? "")?.[1] ?? this.token;
    const isJson = /^application\/json(;|$)/.test(response.headers["content-type"] ?? "");
    const { statusCode: status } = response;
    return { status, headers: response.headers, bytes, body: isJson ? JSON.parse(bytes) : String(bytes) };
  }

  async #call(method, path, body) {
    const reply = await this.send(method, path, body);
    if (reply.status < 300) return reply.body;
    throw Object.assign(new Error(reply.body.error), { status: reply.status, field: reply.body.field });
  }

  get = (path) => this.#call("GET", path);
  post = (path, body) => this.#call("POST", path, body);
  put = (path, body) => this.#call("PUT", path, body);
  patch = (path, body) => this.#call("PATCH", path, body);
  delete = (path, body) => this.#call("DELETE", path, body);
}
