/** A program written against a release keeps working. Add to these lists, and never take from them. */

import test from "ava";

const RELEASED = {
  "wicket-mifare": `LinkError READER_MODELS Reader ReaderError StatusError`,
  "wicket-mifare/mifare": `BLOCK_BYTES GREATEST_VALUE KEY_BYTES LEAST_VALUE SECTOR_COUNTS UnsafeWriteError
    accessGroupOf blocksIn checkSafeWrite dataRights decodeAccessBits decodeTrailer
    decodeValueBlock encodeAccessBits encodeTrailer encodeValueBlock factoryKey factoryTrailer
    firstBlockOf formatUid isKeyBUsable isSelfLocking isTrailer parseUid sectorOf sizeFromSak
    trailerOf trailerRights uidFromBytes uidToBytes whyUnsupported`,
  "wicket-mifare/node": `nodeTimers openReader serialOn`,
};

for (const [entry, names] of Object.entries(RELEASED)) {
  test(`${entry} exports every name that it has been released with`, async (t) => {
    const module = await import(entry);
    t.deepEqual(
      names.split(/\s+/).filter((name) => !(name in module)),
      [],
    );
  });
}
