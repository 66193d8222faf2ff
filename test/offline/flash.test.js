import test from "ava";
import { offlinePartition } from "#offline/flash";

test("a partition in memory behaves as NOR flash, and refuses to go outside itself", (t) => {
  const memory = new Uint8Array(8192).fill(0xff);
  const partition = offlinePartition(memory);
  t.deepEqual(partition.status(), { size: 8192, blockLength: 4096, blocks: 2 });
  partition.write(Uint8Array.of(0x0f, 0x0f), 4095);
  partition.write(Uint8Array.of(0x3c, 0x3c).buffer, 4095);
  const before = new Uint8Array(partition.read(2, 4095));
  partition.eraseBlock(1);
  t.deepEqual([...before], [0x0c, 0x0c]);
  t.deepEqual([...memory.subarray(4095, 4097)], [0x0c, 0xff]);
  const outside = { message: /outside the partition/ };
  t.throws(() => partition.read(2, 8191), outside);
  t.throws(() => partition.write(Uint8Array.of(0), -1), outside);
  t.throws(() => partition.eraseBlock(1, 3), outside);
});
