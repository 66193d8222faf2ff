/** A route says in one place what it takes and gives, who may call it, and what the audit trail gets. */

import type { Readable } from "node:stream";
import { z } from "zod";
import type { Hub } from "../hub.js";
import type { Role, Staff } from "../roles.js";

export interface Download {
  name: string;
  type: string;
  content: string | Uint8Array | Readable | Iterable<string> | AsyncIterable<string | Uint8Array>;
}

/** As a route's `reply`: a file for the browser to save. */
export const DOWNLOAD = z.custom<Download>();

export const UPLOAD_LIMITS = new WeakMap<z.ZodType, number>();

/** As a route's `body`: a file's bytes, sent as application/octet-stream. */
export function upload(maxBytes: number): z.ZodType<Uint8Array, Uint8Array> {
  const schema = z.custom<Uint8Array>((body) => body instanceof Uint8Array, "Choose a file.");
  UPLOAD_LIMITS.set(schema, maxBytes);
  return schema;
}

/** The browser or script at the other end. */
export interface Caller {
  address: string;
  token: string | undefined;
  /** Sets the session's cookie, or clears it. */
  keepToken(token: string | undefined): void;
}

type Access = readonly Role[] | "open";
type Schema = z.ZodType | undefined;
type Taken<S> = S extends z.ZodType ? z.output<S> : undefined;
type Sent<S> = S extends z.ZodType ? z.input<S> : undefined;
// eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- a handler without a reply returns nothing
type Given<S> = S extends z.ZodType ? z.output<S> : void;

export interface Call<A, Params, Query, Body> {
  hub: Hub;
  caller: Caller;
  staff: A extends "open" ? Staff | undefined : Staff;
  params: Params;
  query: Query;
  body: Body;
}

/** `who` is for an open route, which has no staff to name. */
export type AuditNote = string | { text: string; about?: string; who?: string } | undefined;

interface Definition<A, P, Q, B, R> {
  summary: string;
  roles: A;
  params?: P;
  query?: Q;
  body?: B;
  /** Without one, the status is 204. */
  reply?: R;
  /** A lower rate than the hub's own, for each address. */
  perMinute?: number;
  /** Unless it is `async` or a GET, it runs in one transaction with its audit entry. */
  handle: (call: Call<A, Taken<P>, Taken<Q>, Taken<B>>) => NoInfer<Given<R> | Promise<Given<R>>>;
  /** Every route but a GET must have one, or `false` if it changes nothing. */
  audit?: false | ((call: Call<A, Taken<P>, Taken<Q>, Taken<B>>, reply: Given<R>) => AuditNote);
  /** For an `async` handler that may fail with a part done: what it was doing, as in "take in an export". */
  attempt?: (call: Call<A, Taken<P>, Taken<Q>, Taken<B>>) => string;
}

export interface Route<Types = unknown> {
  summary: string;
  roles: Access;
  params?: z.ZodType;
  query?: z.ZodType;
  body?: z.ZodType;
  reply?: z.ZodType;
  perMinute?: number;
  handle: (call: Call<"open", unknown, unknown, unknown>) => unknown;
  audit?: false | ((call: Call<"open", unknown, unknown, unknown>, reply: unknown) => AuditNote);
  attempt?: (call: Call<"open", unknown, unknown, unknown>) => string;
  /** Never set: it carries the types to the console's client. */
  types?: Types;
}

export function route<
  const A extends Access,
  P extends Schema = undefined,
  Q extends Schema = undefined,
  B extends Schema = undefined,
  R extends Schema = undefined,
>(
  definition: Definition<A, P, Q, B, R>,
): Route<{ params: Sent<P>; query: Sent<Q>; body: Sent<B>; reply: Taken<R> }> {
  return definition as never;
}
