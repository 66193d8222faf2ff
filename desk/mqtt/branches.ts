/** What a collector holds of one ledger. A unit that was restored from a copy of its flash gives it a new branch. */

import type { Fields } from "../../src/core/events.js";
import { ledgerIdOf } from "../ledger/identity.js";
import { recordFromJson } from "../ledger/record-fields.js";

export interface Branch {
  /** 0 for the first, then counting up. */
  readonly number: number;
  readonly parent: Branch | undefined;
  /** The records before this one are the parent's. */
  readonly firstSeq: number;
  lastSeq: number;
}

/** Where the digests of one ledger's records are kept. */
export interface Digests {
  get(branch: Branch, seq: number): number | undefined;
  set(branch: Branch, seq: number, digest: number): void;
}

function digestsInMemory(): Digests {
  const byBranch: number[][] = [];
  return {
    get: ({ number, firstSeq }, seq) => byBranch[number]?.[seq - firstSeq],
    set: ({ number, firstSeq }, seq, digest) => void ((byBranch[number] ??= [])[seq - firstSeq] = digest),
  };
}

function ownerOf(branch: Branch, seq: number): Branch {
  return branch.parent && seq < branch.firstSeq ? ownerOf(branch.parent, seq) : branch;
}

/** Where a record goes in the file. `forkOf` is set for the first record of a branch. */
export interface Place {
  branch: number;
  forkOf?: number;
}

export class Branches {
  ledgerId: string | undefined;
  hasMoney = false;
  readonly #digests: Digests;
  readonly #all: Branch[];
  /** The branch that the unit was last heard on. */
  #current: Branch;

  /** `all` are the branches that `digests` holds already, by number. */
  constructor(
    digests = digestsInMemory(),
    all: Branch[] = [{ number: 0, parent: undefined, firstSeq: 0, lastSeq: 0 }],
  ) {
    this.#digests = digests;
    this.#all = all;
    this.#current = all[all.length - 1];
  }

  get lastSeq(): number {
    return this.#current.lastSeq;
  }

  /** Returns undefined if the record is held already, and then follows the branch that holds it. */
  placeFor(seq: number, digest: number): Place | undefined {
    const current = this.#current;
    if (this.#digestAt(current, seq) === undefined) return { branch: ownerOf(current, seq).number };
    const holder = [current, ...this.#all].find((it) => this.#digestAt(it, seq) === digest);
    if (!holder) return { branch: this.#all.length, forkOf: current.number };
    this.#current = holder;
    return undefined;
  }

  /** Takes note of a record as a collector labels it. Returns false if it is of no known branch. */
  count(record: Fields, digest: number): boolean {
    const { branch = 0, forkOf, ledgerId, seq, type, intent } = record;
    this.hasMoney ||= type === "intent" || intent !== undefined;
    if (typeof ledgerId === "string") this.ledgerId = ledgerId;
    // Earlier releases wrote no id.
    else if (type === "intent") this.ledgerId ??= ledgerIdOf([recordFromJson(record)]);
    return this.#add({ branch, forkOf } as Place, seq as number, digest);
  }

  #digestAt(branch: Branch, seq: number): number | undefined {
    const owner = ownerOf(branch, seq);
    return seq > owner.lastSeq ? undefined : this.#digests.get(owner, seq);
  }

  #add({ branch: number, forkOf = -1 }: Place, seq: number, digest: number): boolean {
    const parent = this.#all[forkOf];
    if (parent && number === this.#all.length) this.#all.push({ number, parent, firstSeq: seq, lastSeq: 0 });
    const branch = this.#all[number];
    if (!branch || seq < branch.firstSeq) return false;
    this.#digests.set(branch, seq, digest);
    if (seq > branch.lastSeq) [this.#current, branch.lastSeq] = [branch, seq];
    return true;
  }
}
