import { Refusal } from "../core/application.js";
import { StoreError } from "../store/index.js";
import { TillBusy } from "../till/orders.js";
import { UpdateRefusal } from "../update/refusal.js";

/** A refusal with its HTTP status, and a code by which a program can tell it from others. */
export class ApiError extends Refusal {
  readonly status: number;
  readonly code: string;
  readonly headers: readonly string[];

  constructor(status: number, code: string, message: string, ...headers: string[]) {
    super(message);
    this.status = status;
    this.code = code;
    this.headers = headers;
  }
}

export function invalid(message: string): ApiError {
  return new ApiError(400, "invalid", message);
}

export function unauthorized(code: string, message: string): ApiError {
  return new ApiError(401, code, message, "www-authenticate: Bearer");
}

export function forbidden(): ApiError {
  return new ApiError(403, "forbidden", "only an admin may do this");
}

export function notFound(message: string): ApiError {
  return new ApiError(404, "not-found", message);
}

export function tooLarge(message: string): ApiError {
  return new ApiError(413, "too-large", message);
}

export function overloaded(message: string): ApiError {
  return new ApiError(503, "busy", message, "retry-after: 1");
}

export function toApiError(error: unknown): ApiError {
  if (error instanceof ApiError) return error;
  if (error instanceof RangeError) return invalid(error.message);
  if (error instanceof TillBusy) return new ApiError(409, "till-busy", error.message);
  if (error instanceof UpdateRefusal)
    return new ApiError(error.code === "too-large" ? 413 : 409, error.code, error.message);
  if (error instanceof Refusal) return new ApiError(409, "refused", error.message);
  // Its message might quote anything, a secret too.
  if (!(error instanceof StoreError)) return new ApiError(500, "internal", "a fault in the firmware");
  if (error.code === "busy") return overloaded(error.message);
  return new ApiError(
    error.code === "full" || error.code === "replacing" ? 409 : 500,
    error.code,
    error.message,
  );
}
