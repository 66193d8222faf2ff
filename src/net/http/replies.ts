import { joinBytes } from "../../bytes.js";
import type { ApiError } from "../../operations/errors.js";
import { encodeUtf8 } from "../../utf8.js";

export const JSON_TYPE = "application/json";
export const BINARY_TYPE = "application/octet-stream";

const POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; " +
  "base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

const REASON_PHRASES: Readonly<Record<number, string>> = Object.freeze({
  400: "Bad Request",
  401: "Unauthorized",
  403: "Forbidden",
  404: "Not Found",
  405: "Method Not Allowed",
  408: "Request Timeout",
  409: "Conflict",
  413: "Content Too Large",
  414: "URI Too Long",
  415: "Unsupported Media Type",
  429: "Too Many Requests",
  431: "Request Header Fields Too Large",
  500: "Internal Server Error",
  503: "Service Unavailable",
  505: "HTTP Version Not Supported",
});

/** As `encodeUtf8`, which on XS would be most of the cost of a reply. */
export function bytesOf(text: string): Uint8Array {
  const xs = ArrayBuffer as { fromString?(text: string): ArrayBuffer };
  // XS holds characters past U+FFFF as two surrogates, and might pass them on so.
  return xs.fromString && !/[\ud800-\udfff]/.test(text)
    ? new Uint8Array(xs.fromString(text))
    : encodeUtf8(text);
}

export function headersFor(type: string): Map<string, string> {
  const headers = new Map([
    ["content-type", type],
    ["cache-control", "no-store"],
    ["x-content-type-options", "nosniff"],
    ["connection", "close"],
  ]);
  return type === JSON_TYPE || type === BINARY_TYPE
    ? headers
    : headers.set("content-security-policy", POLICY).set("referrer-policy", "same-origin");
}

/** The whole reply. The SDK's server can answer only a request that it has read to the end. */
export function errorReply({ status, code, message, headers }: ApiError): Uint8Array {
  const body = bytesOf(`${JSON.stringify({ error: message, code })}\n`);
  const lines = [
    `HTTP/1.1 ${status} ${REASON_PHRASES[status]}`,
    ...headers,
    `content-length: ${body.length}`,
  ];
  for (const [name, value] of headersFor(JSON_TYPE)) lines.push(`${name}: ${value}`);
  return joinBytes(bytesOf(`${lines.join("\r\n")}\r\n\r\n`), body);
}

export function chunkOf(part: string | Uint8Array): Uint8Array {
  const bytes = typeof part === "string" ? bytesOf(part) : part;
  const head = bytesOf(`${bytes.length.toString(16)}\r\n`);
  const chunk = new Uint8Array(head.length + bytes.length + 2);
  chunk.set(head);
  chunk.set(bytes, head.length);
  chunk.set(head.subarray(-2), chunk.length - 2);
  return chunk;
}
