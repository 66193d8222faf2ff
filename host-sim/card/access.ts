export type KeyType = "A" | "B";

/** The keys that may do something. */
export type Who = "A" | "B" | "AB" | "-";

export interface DataRights {
  readonly read: Who;
  readonly write: Who;
  readonly increment: Who;
  /** Also transfer and restore. */
  readonly decrement: Who;
}

/** Key A is never readable, so it has no entry. */
export interface TrailerRights {
  readonly writeKeyA: Who;
  readonly readBits: Who;
  readonly writeBits: Who;
  readonly readKeyB: Who;
  readonly writeKeyB: Who;
}

export interface SectorRights {
  readonly data: readonly [DataRights, DataRights, DataRights];
  readonly trailer: TrailerRights;
}

// Both tables are indexed by C1 C2 C3 read as a binary number (NXP MF1S50yyX/V1, rev 3.2).
const DATA_RIGHTS: readonly DataRights[] = [
  { read: "AB", write: "AB", increment: "AB", decrement: "AB" },
  { read: "AB", write: "-", increment: "-", decrement: "AB" },
  { read: "AB", write: "-", increment: "-", decrement: "-" },
  { read: "B", write: "B", increment: "-", decrement: "-" },
  { read: "AB", write: "B", increment: "-", decrement: "-" },
  { read: "B", write: "-", increment: "-", decrement: "-" },
  { read: "AB", write: "B", increment: "B", decrement: "AB" },
  { read: "-", write: "-", increment: "-", decrement: "-" },
];

const TRAILER_RIGHTS: readonly TrailerRights[] = [
  { writeKeyA: "A", readBits: "A", writeBits: "-", readKeyB: "A", writeKeyB: "A" },
  { writeKeyA: "A", readBits: "A", writeBits: "A", readKeyB: "A", writeKeyB: "A" },
  { writeKeyA: "-", readBits: "A", writeBits: "-", readKeyB: "A", writeKeyB: "-" },
  { writeKeyA: "B", readBits: "AB", writeBits: "B", readKeyB: "-", writeKeyB: "B" },
  { writeKeyA: "B", readBits: "AB", writeBits: "-", readKeyB: "-", writeKeyB: "B" },
  { writeKeyA: "-", readBits: "AB", writeBits: "B", readKeyB: "-", writeKeyB: "-" },
  { writeKeyA: "-", readBits: "AB", writeBits: "-", readKeyB: "-", writeKeyB: "-" },
  { writeKeyA: "-", readBits: "AB", writeBits: "-", readKeyB: "-", writeKeyB: "-" },
];

/**
 * Who may do what under a trailer's bytes 6 to 8, or undefined if they are malformed. These are the bare
 * tables: the card adds that a readable key B opens nothing, and that block 0 is read-only.
 */
export function sectorRights(accessBytes: ArrayLike<number>): SectorRights | undefined {
  const c1 = accessBytes[1] >> 4;
  const c2 = accessBytes[2] & 0x0f;
  const c3 = accessBytes[2] >> 4;
  if ((accessBytes[0] ^ ((c2 << 4) | c1)) !== 0xff || ((accessBytes[1] & 0x0f) ^ c3) !== 0x0f)
    return undefined;
  const row = (block: number): number =>
    ((c1 >> block) & 1) * 4 + ((c2 >> block) & 1) * 2 + ((c3 >> block) & 1);
  return {
    data: [DATA_RIGHTS[row(0)], DATA_RIGHTS[row(1)], DATA_RIGHTS[row(2)]],
    trailer: TRAILER_RIGHTS[row(3)],
  };
}

export function allows(who: Who, key: KeyType): boolean {
  return who === key || who === "AB";
}
