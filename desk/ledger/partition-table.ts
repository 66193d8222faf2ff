/** ESP-IDF's partition table, as it lies in a dump of the whole flash (esp_flash_partitions.h). */

const TABLE_OFFSET = 0x8000;
const MAX_TABLE_BYTES = 0xc00;
const ENTRY_BYTES = 32;
const ENTRY_MAGIC = 0x50aa;

/** Returns undefined if the dump has no table, or the table no such partition. */
export function findPartition(chip: Uint8Array, label: string): { offset: number; size: number } | undefined {
  const table = Buffer.from(chip.subarray(TABLE_OFFSET, TABLE_OFFSET + MAX_TABLE_BYTES));
  for (let at = 0; at + ENTRY_BYTES <= table.length; at += ENTRY_BYTES) {
    if (table.readUInt16LE(at) !== ENTRY_MAGIC) break;
    const [name] = table.toString("latin1", at + 12, at + 28).split("\0");
    if (name === label) return { offset: table.readUInt32LE(at + 4), size: table.readUInt32LE(at + 8) };
  }
  return undefined;
}
