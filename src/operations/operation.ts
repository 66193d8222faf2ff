import type { Controller } from "../controller.js";
import { Refusal } from "../core/application.js";
import type { Updater } from "../update/updater.js";
import type { EventFeed } from "./event-feed.js";
import type { ListReplacement } from "./list-replacement.js";
import type { Network } from "../net/network.js";
import type { Slices, Wait } from "./slices.js";

export const ROLES = Object.freeze(["admin", "cashier"] as const);
export type Role = (typeof ROLES)[number];

/** Cards or records that a stream reads in one slice. */
export const ITEMS_PER_SLICE = 8;
/** More cards or records than any board holds. */
export const MOST_ITEMS = 0xffffff;

/** A caller's arguments: plain JSON, and not yet checked. */
export type Arguments = Readonly<Record<string, unknown>>;

export interface Caller {
  /** Who asks, for the ledger. */
  by: string;
  /** Undefined before sign-in. */
  role: Role | undefined;
  token?: string;
  address?: string;
}

export interface Call extends Caller {
  controller: Controller;
  list: ListReplacement;
  feed: EventFeed;
  updater: Updater;
  network: Network | undefined;
}

/** Takes a body whose lists are too long to hold. */
export interface Upload {
  /** The names of those lists. */
  readonly lists: readonly string[];
  /** Runs before the body is read. */
  prepare?(): Slices;
  /** Runs again after a `busy`. */
  add(item: unknown, list: string): void;
  /** Is given the rest of the body. */
  finish(args: Arguments): Slices<unknown>;
  /** Called last, whatever has happened. */
  close(): void;
}

/** A body of plain bytes, read as it arrives. */
export interface BinaryBody {
  /** Undefined if the sender does not say. */
  length: number | undefined;
  /** The next part, or undefined at the end. */
  read(): Slices<Uint8Array | undefined>;
  /** Yield the result to end the slice, and the work too if the sender has gone. */
  pause(): Wait | undefined;
}

/**
 * All its work falls between two exchanges. It throws a RangeError for bad arguments, and a Refusal or
 * StoreError for what cannot be done.
 */
export interface Operation {
  method: "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
  /** A `{name}` in it is an argument. */
  path: string;
  /** An admin may do all that a cashier may. */
  role: Role | "anyone";
  query?: Readonly<Record<string, "string" | "integer" | "boolean">>;
  /** Every name that the body may use, at any depth. */
  fields?: readonly string[];
  /** What it means when the result is undefined, if that is an error over HTTP. */
  absent?: string;
  /** Brief work. After a `busy` it runs again from the top, so it must bear that. */
  run?(call: Call, args: Arguments): unknown;
  /** Long work, in place of `run`. */
  slices?(call: Call, args: Arguments): Slices<unknown>;
  /** Over HTTP, in place of `run`: yields the reply's JSON a part in each slice. */
  stream?(call: Call, args: Arguments): Generator<string>;
  /** As a short `stream`, in place of `slices`, for a reply that must first be waited for. */
  awaitStream?(call: Call, args: Arguments): Slices<Generator<string>>;
  /** Its stream is of a few kilobytes, and does not wait for the long ones. */
  short?: boolean;
  upload?(call: Call): Upload;
  /** In place of `run`, for a body that is not JSON. */
  receive?(call: Call, body: BinaryBody): Slices<unknown>;
}

export type Operations = Readonly<Record<string, Operation>>;

/** Frozen throughout, so that XS leaves the table in flash. */
export function operations<Name extends string>(table: Record<Name, Operation>): Record<Name, Operation> {
  for (const operation of Object.values<Operation>(table)) {
    for (const part of [operation.query, operation.fields, operation]) Object.freeze(part);
  }
  return Object.freeze(table);
}

export function checkArguments(args: unknown): Arguments {
  if (typeof args === "object" && args !== null && !Array.isArray(args)) return args as Arguments;
  throw new RangeError("expected a JSON object");
}

export function networkOf({ network }: Call): Network {
  if (network) return network;
  throw new Refusal("this unit has no network");
}

/** A body's names are checked as it is read, but not where they stand: a limit in the wrong place would be no limit. */
export function checkFields(args: Arguments, names: readonly string[]): void {
  const stray = Object.keys(args).find((name) => !names.includes(name));
  if (stray !== undefined)
    throw new RangeError(`"${stray.slice(0, 40)}" does not belong here; use ${names.join(", ")}`);
}
