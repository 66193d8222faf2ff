/** The writes that can ruin a card. Each has a flag of its own, which allows no other. */

import { UnsafeWriteError, type WriteOptions, checkSafeWrite, isTrailer } from "../../src/mifare/index.js";
import { bccOf } from "../dumps/identity.js";
import { InputError } from "../errors.js";

/** The names are those that commander gives the flags. */
export interface Permissions extends WriteOptions {
  allowWrongBcc?: boolean;
  allowTrailers?: boolean;
  allowZeroKeys?: boolean;
}

export const DANGERS: Readonly<Record<keyof Permissions, { flag: string; help: string }>> = {
  allowManufacturerBlock: {
    flag: "--allow-manufacturer-block",
    help: "write block 0, which holds the UID; only special cards take it",
  },
  allowWrongBcc: { flag: "--allow-wrong-bcc", help: "write a block 0 whose UID check byte is wrong" },
  allowTrailers: { flag: "--allow-trailers", help: "write sector trailers: keys and access bits" },
  allowZeroKeys: { flag: "--allow-zero-keys", help: "write a key of all zeros, as an unread key looks" },
  allowSelfLocking: {
    flag: "--allow-self-locking",
    help: "write access bits that can never be changed again",
  },
  allowMalformedAccessBits: {
    flag: "--allow-malformed-access-bits",
    help: "write access bits that kill the sector for good",
  },
};

export function checkWrite(block: number, data: Uint8Array, permissions: Permissions): void {
  const refuse = (danger: string, needs: keyof Permissions): void => {
    if (!permissions[needs]) throw new InputError(`${danger}; add ${DANGERS[needs].flag} to write it anyway`);
  };
  const isZero = (key: Uint8Array): boolean => key.every((byte) => byte === 0);
  if (isTrailer(block)) refuse(`block ${block} holds its sector's keys and access bits`, "allowTrailers");
  try {
    checkSafeWrite(block, data, permissions);
  } catch (error) {
    if (!(error instanceof UnsafeWriteError)) throw error;
    refuse(error.danger, error.needs);
  }
  if (block === 0 && bccOf(data) !== data[4])
    refuse("the UID's check byte in block 0 is wrong, so the card could stop answering", "allowWrongBcc");
  if (isTrailer(block) && (isZero(data.subarray(0, 6)) || isZero(data.subarray(10))))
    refuse(
      `block ${block} has a key of all zeros, which is how a key that was not read looks`,
      "allowZeroKeys",
    );
}
