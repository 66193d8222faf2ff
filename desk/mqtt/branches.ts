/** What a collector holds of one ledger. A unit that was restored from a copy of its flash gives it a new branch. */

export interface Branch {
  /** 0 for the first, then counting up. */
  readonly number: number;
  readonly parent: Branch | undefined;
  /** The records before this one are the parent's. */
  readonly firstSeq: number;
  lastSeq: number;
  /** By `seq` less `firstSeq`. */
  readonly digests: number[];
}

function ownerOf(branch: Branch, seq: number): Branch {
  return branch.parent && seq < branch.firstSeq ? ownerOf(branch.parent, seq) : branch;
}

function digestAt(branch: Branch, seq: number): number | undefined {
  const { digests, firstSeq } = ownerOf(branch, seq);
  return digests[seq - firstSeq];
}

/** Where a record goes in the file. `forkOf` is set for the first record of a branch. */
export interface Place {
  branch: number;
  forkOf?: number;
}

export class Branches {
  ledgerId: string | undefined;
  hasMoney = false;
  readonly #all: Branch[] = [{ number: 0, parent: undefined, firstSeq: 0, lastSeq: 0, digests: [] }];
  /** The branch that the unit was last heard on. */
  #current = this.#all[0];

  get lastSeq(): number {
    return this.#current.lastSeq;
  }

  /** Returns undefined if the record is held already, and then follows the branch that holds it. */
  placeFor(seq: number, digest: number): Place | undefined {
    const current = this.#current;
    if (digestAt(current, seq) === undefined) return { branch: ownerOf(current, seq).number };
    const holder = [current, ...this.#all].find((it) => digestAt(it, seq) === digest);
    if (!holder) return { branch: this.#all.length, forkOf: current.number };
    this.#current = holder;
    return undefined;
  }

  /** Returns false if there is no such place. */
  add({ branch: number, forkOf = -1 }: Place, seq: number, digest: number): boolean {
    const parent = this.#all[forkOf];
    if (parent && number === this.#all.length)
      this.#all.push({ number, parent, firstSeq: seq, lastSeq: 0, digests: [] });
    const branch = this.#all[number];
    if (!branch || seq < branch.firstSeq) return false;
    branch.digests[seq - branch.firstSeq] = digest;
    if (seq > branch.lastSeq) [this.#current, branch.lastSeq] = [branch, seq];
    return true;
  }
}
