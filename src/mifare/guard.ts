import { isSelfLocking } from "./access.js";
import { isTrailer } from "./geometry.js";
import { decodeTrailer } from "./trailer.js";

/** Each allows one kind of write that can ruin a card, and no other. */
export interface WriteOptions {
  allowManufacturerBlock?: boolean;
  allowMalformedAccessBits?: boolean;
  allowSelfLocking?: boolean;
}

export class UnsafeWriteError extends RangeError {
  override name = "UnsafeWriteError";
  /** The option that would allow the write. */
  readonly needs: keyof WriteOptions;
  readonly danger: string;

  constructor(danger: string, needs: keyof WriteOptions) {
    super(`${danger}; pass ${needs} to write it anyway`);
    this.danger = danger;
    this.needs = needs;
  }
}

export function checkSafeWrite(block: number, data: Uint8Array, options: WriteOptions = {}): void {
  const refuse = (danger: string, needs: keyof WriteOptions): void => {
    if (options[needs] !== true) throw new UnsafeWriteError(danger, needs);
  };
  if (block === 0) refuse("block 0 holds the card's UID", "allowManufacturerBlock");
  if (!isTrailer(block)) return;
  const trailer = decodeTrailer(data);
  if (!trailer) {
    refuse(
      `the access bits for block ${block} are malformed and would kill the sector`,
      "allowMalformedAccessBits",
    );
  } else if (isSelfLocking(trailer.conditions)) {
    refuse(`the access bits for block ${block} could never be changed again`, "allowSelfLocking");
  }
}
