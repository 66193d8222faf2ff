/** The hub's API, typed from its table of routes. */

import type { ROUTES } from "#hub/routes";

export type Operation = keyof typeof ROUTES;
type Types<O extends Operation> = NonNullable<(typeof ROUTES)[O]["types"]>;
export type Reply<O extends Operation> = Types<O>["reply"];

type Part<Name extends string, T> = [T] extends [undefined]
  ? { [K in Name]?: undefined }
  : [T] extends [Uint8Array]
    ? { [K in Name]: Blob }
    : Record<never, never> extends T
      ? { [K in Name]?: T }
      : { [K in Name]: T };

export type Input<O extends Operation> = Part<"params", Types<O>["params"]> &
  Part<"query", Types<O>["query"]> &
  Part<"body", Types<O>["body"]>;

/** The input, which may be left out if it has no part that is needed, and then `Rest`. */
export type InputArguments<O extends Operation, Rest extends unknown[] = []> =
  Record<never, never> extends Input<O> ? [input?: Input<O>, ...Rest] : [input: Input<O>, ...Rest];

interface AnyInput {
  params?: Record<string, unknown>;
  query?: Record<string, unknown>;
  body?: unknown;
}

export class ApiError extends Error {
  /** 0 if the hub did not answer. */
  readonly status: number;
  readonly field: string | undefined;

  constructor(status: number, message: string, field?: string) {
    super(message);
    this.status = status;
    this.field = field;
  }
}

/** The window's event for a request that finds its session ended. */
export const SIGNED_OUT = "signedout";

export async function api<O extends Operation>(
  operation: O,
  ...[input]: InputArguments<O>
): Promise<Reply<O>> {
  const response = await send(operation, input as AnyInput);
  return response.status === 204 ? (undefined as Reply<O>) : response.json();
}

/** Saves the reply as a file. */
export async function download<O extends Operation>(
  operation: O,
  ...[input]: InputArguments<O>
): Promise<void> {
  const response = await send(operation, input as AnyInput);
  const name = response.headers.get("content-disposition")?.split("''")[1] ?? "download";
  const href = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement("a"), { href, download: decodeURIComponent(name) }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

async function send(operation: string, { params = {}, query = {}, body }: AnyInput = {}): Promise<Response> {
  const [method, pattern] = operation.split(" ");
  const url = new URL(
    pattern.replace(/:(\w+)/g, (_, name) => encodeURIComponent(String(params[name]))),
    location.origin,
  );
  for (const [name, value] of Object.entries(query))
    for (const item of [value].flat()) if (item !== undefined) url.searchParams.append(name, String(item));
  const isFile = body instanceof Blob;
  const response = await fetch(url, {
    method,
    headers:
      body === undefined ? {} : { "content-type": isFile ? "application/octet-stream" : "application/json" },
    body: isFile ? body : JSON.stringify(body),
  }).catch(() => {
    throw new ApiError(
      0,
      "The hub does not answer. Check that it is running, and that this device is on its network.",
    );
  });
  if (response.ok) return response;
  if (response.status === 401 && operation !== "POST /api/session") dispatchEvent(new Event(SIGNED_OUT));
  const { error = `The hub answered with error ${response.status}.`, field } = await response
    .json()
    .catch(() => ({}));
  throw new ApiError(response.status, error, field);
}
