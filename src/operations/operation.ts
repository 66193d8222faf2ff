import type { Controller } from "../controller.js";
import { Refusal } from "../core/application.js";
import type { Settings } from "../core/settings.js";
import type { Updater } from "../update/updater.js";
import type { Arguments } from "./arguments.js";
import type { Caller, Role } from "./caller.js";
import type { EventFeed } from "./event-feed.js";
import type { ListReplacement } from "./list-replacement.js";
import type { Slices, Wait } from "./slices.js";

/** Cards or records that a stream reads in one slice. */
export const ITEMS_PER_SLICE = 8;
/** More cards or records than any board holds. */
export const MAX_ITEMS = 0xffffff;

/** All that this folder knows of the network. The operations of `auth` and `net` name more as their `Network`. */
export interface NetworkStatus {
  readonly setup: { readonly open: boolean };
  readonly mqtt: { readonly status: Readonly<Record<string, unknown>> };
}

export interface Call<Network = NetworkStatus> extends Caller {
  controller: Controller;
  list: ListReplacement;
  feed: EventFeed;
  updater: Updater;
  network: Network | undefined;
  /** Of a client that waits for the reply. */
  connection?: { readonly closed: boolean };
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
export interface Operation<Network = NetworkStatus> {
  method: "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
  /** A `{name}` in it is an argument. */
  path: string;
  /** An admin may do all that a cashier may. */
  role: Role | "anyone";
  /** The setting by which an admin opens it to cashiers too. */
  grant?: "cashierPayouts" | "cashierTransfers";
  /** The next card pays for it, so it is never done for a client that has gone. */
  opensPayment?: true;
  query?: Readonly<Record<string, "string" | "integer" | "boolean">>;
  /** Every name that the body may use, at any depth. */
  fields?: readonly string[];
  /** What it means when the result is undefined, if that is an error over HTTP. */
  absent?: string;
  /** Brief work. After a `busy` it runs again from the top, so it must be safe to repeat. */
  run?(call: Call<Network>, args: Arguments): unknown;
  /** Long work, in place of `run`. */
  slices?(call: Call<Network>, args: Arguments): Slices<unknown>;
  /** Over HTTP, in place of `run`: yields the reply's JSON a part in each slice. */
  stream?(call: Call<Network>, args: Arguments): Generator<string>;
  /** As `stream`, for a reply that is not JSON. */
  streamBytes?(call: Call<Network>, args: Arguments): Generator<Uint8Array>;
  /** As a short `stream`, in place of `slices`, for a reply that must first be waited for. */
  awaitStream?(call: Call<Network>, args: Arguments): Slices<Generator<string>>;
  /** The stream has only a few kilobytes, so it does not queue behind long ones. */
  short?: boolean;
  upload?(call: Call<Network>): Upload;
  /** In place of `run`, for a body that is not JSON. */
  receive?(call: Call<Network>, body: BinaryBody): Slices<unknown>;
}

/** A table of operations. Each needs different parts of the network, so the table cannot type it. */
export type Operations = Readonly<Record<string, Operation<unknown>>>;

/** Frozen throughout, so that XS leaves the table in flash. */
export function operations<Name extends string, Network = NetworkStatus>(
  table: Record<Name, Operation<Network>>,
): Record<Name, Operation<Network>> {
  for (const operation of Object.values<Operation<Network>>(table)) {
    for (const part of [operation.query, operation.fields, operation]) Object.freeze(part);
  }
  return Object.freeze(table);
}

export function isOpenToCashiers({ role, grant }: Operation<unknown>, settings: Readonly<Settings>): boolean {
  return role !== "admin" || (grant !== undefined && settings[grant] === "on");
}

export function networkOf<Network>({ network }: Call<Network>): Network {
  if (network) return network;
  throw new Refusal("this unit has no network");
}
