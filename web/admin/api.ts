/** Requests to the unit, under this tab's session. */

const TOKEN_KEY = "wicket.token";
const TIMEOUT_MS = 40_000;
const BUSY_PAUSE_MS = 1000;
const MAX_TRIES = 3;

/** The unit answered, and said no. After any other error it may or may not have acted. */
export class Refusal extends Error {
  readonly code: string;

  constructor({ error, code }: { error: string; code: string }) {
    super(error);
    this.code = code;
  }
}

export const isRefusal = (error: unknown, code: string): boolean =>
  error instanceof Refusal && error.code === code;
export const sleep = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));
export const hasSession = (): boolean => sessionStorage.getItem(TOKEN_KEY) !== null;

export function beginSession(token: string): void {
  sessionStorage.setItem(TOKEN_KEY, token);
}

/** Reloads the page, so that nothing of the session stays on the screen or in memory. */
export function forgetSession(): void {
  sessionStorage.removeItem(TOKEN_KEY);
  location.reload();
}

async function exchange(
  method: string,
  path: string,
  body: unknown,
  timeoutMs: number,
): Promise<[boolean, unknown]> {
  const abort = new AbortController();
  const timer = Number.isFinite(timeoutMs) ? setTimeout(() => abort.abort(), timeoutMs) : undefined;
  try {
    const response = await fetch(`api/${path}`, {
      method,
      headers: {
        "content-type": "application/json",
        authorization: `Bearer ${sessionStorage.getItem(TOKEN_KEY)}`,
      },
      body: body instanceof Blob ? body : JSON.stringify(body),
      signal: abort.signal,
    });
    // A stream that was broken off does not parse, and so never passes for a whole one.
    const isBinary = response.headers.get("content-type") === "application/octet-stream";
    return [response.ok, isBinary ? new Uint8Array(await response.arrayBuffer()) : await response.json()];
  } catch (cause) {
    throw new Error("the unit did not answer", { cause });
  } finally {
    clearTimeout(timer);
  }
}

export async function call<Reply = unknown>(
  method: string,
  path: string,
  body?: unknown,
  timeoutMs = TIMEOUT_MS,
): Promise<Reply> {
  for (let tries = 1; ; tries++) {
    const [ok, reply] = await exchange(method, path, body, timeoutMs);
    if (ok) return reply as Reply;
    const refusal = new Refusal(reply as { error: string; code: string });
    if (refusal.code === "sign-in") forgetSession();
    if (refusal.code !== "busy" || tries === MAX_TRIES) throw refusal;
    await sleep(BUSY_PAUSE_MS);
  }
}

export function get<Reply>(
  path: string,
  query: Record<string, string | number | boolean | undefined> = {},
): Promise<Reply> {
  const given = Object.entries(query).filter(([, value]) => value !== undefined && value !== "");
  const search = given.map(([name, value]) => `${name}=${encodeURIComponent(String(value))}`).join("&");
  return call("GET", search ? `${path}?${search}` : path);
}

/** Undefined if the unit refuses. */
export function getBytes(path: string): Promise<Uint8Array | undefined> {
  return getWhole<Uint8Array>(path).catch((error) =>
    error instanceof Refusal ? undefined : Promise.reject(error),
  );
}

/** A GET with no timeout, for a list that may take minutes. */
export function getWhole<Reply>(path: string): Promise<Reply> {
  return call("GET", path, undefined, Infinity);
}
