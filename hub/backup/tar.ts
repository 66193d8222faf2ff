/** As much of the tar format as a backup needs: plain files with short names, so that any tool can open one. */

export interface TarFile {
  name: string;
  size: number;
  content: Iterable<Uint8Array> | AsyncIterable<Uint8Array>;
}

export const MAX_NAME_BYTES = 100;
const BLOCK = 512;
const FIELDS = { mode: 100, size: 124, time: 136, checksum: 148, type: 156, magic: 257 };

export async function* writeTar(files: Iterable<TarFile>, time: number): AsyncGenerator<Uint8Array> {
  for (const { name, size, content } of files) {
    const header = Buffer.alloc(BLOCK);
    header.write(name, 0, MAX_NAME_BYTES);
    header.write("0000600\x000000000\x000000000", FIELDS.mode);
    header.write(octal(size, 11), FIELDS.size);
    header.write(octal(time, 11), FIELDS.time);
    header.write("0", FIELDS.type);
    header.write("ustar\x0000", FIELDS.magic);
    header.write(checksumOf(header), FIELDS.checksum);
    yield header;
    yield* content;
    yield Buffer.alloc(paddingAfter(size));
  }
  yield Buffer.alloc(2 * BLOCK);
}

/** Each file's content must be read before the next file is asked for. Throws a RangeError for anything else. */
export async function* readTar(source: AsyncIterable<Buffer>): AsyncGenerator<TarFile> {
  const chunks = source[Symbol.asyncIterator]();
  let held: Buffer = Buffer.alloc(0);

  async function* take(count: number): AsyncGenerator<Buffer> {
    for (let left = count; left > 0;) {
      if (held.length === 0) {
        const { done, value } = await chunks.next();
        if (done) throw new RangeError("it is cut short");
        held = value;
      }
      const part = held.subarray(0, left);
      held = held.subarray(part.length);
      left -= part.length;
      yield part;
    }
  }
  async function takeWhole(count: number): Promise<Buffer> {
    const parts = [];
    for await (const part of take(count)) parts.push(part);
    return Buffer.concat(parts);
  }

  for (let header = await takeWhole(BLOCK); header.some(Boolean); header = await takeWhole(BLOCK)) {
    const text = (start: number, length: number): string =>
      header.toString("utf8", start, start + length).split("\0")[0];
    const size = parseInt(text(FIELDS.size, 12), 8);
    if (
      text(FIELDS.checksum, 6) !== checksumOf(header).slice(0, 6) ||
      text(FIELDS.type, 1) !== "0" ||
      !(size >= 0)
    )
      throw new RangeError("it is not an archive that the hub made");
    yield { name: text(0, MAX_NAME_BYTES), size, content: take(size) };
    await takeWhole(paddingAfter(size));
  }
  // To the very end, where gzip checks its sum.
  while (!(await chunks.next()).done);
}

function checksumOf(header: Buffer): string {
  const blanked = Buffer.from(header).fill(" ", FIELDS.checksum, FIELDS.checksum + 8);
  const sum = blanked.reduce((total, byte) => total + byte, 0);
  return `${octal(sum, 6)}\0 `;
}

function octal(value: number, digits: number): string {
  return value.toString(8).padStart(digits, "0");
}

function paddingAfter(size: number): number {
  return (BLOCK - (size % BLOCK)) % BLOCK;
}
