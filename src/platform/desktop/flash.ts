/** NOR flash as a file for each partition, in the format of `wicket sim --data`. */

import type { Directory, File } from "embedded:storage/files";
import type { Flash, FlashPartition, PartitionName } from "../../board/board.js";
import { checkInteger } from "../../check.js";
import { type FlashSize, LAYOUTS } from "../../store/layout.js";
import { configChoice, isAbsent } from "../common/config.js";

const BLOCK_BYTES = 4096;
const FLASH_SIZES = Object.keys(LAYOUTS) as FlashSize[];
const BUILT_FOR = isAbsent("layout") ? "4mb" : configChoice("layout", FLASH_SIZES);

function writeErased(file: File, firstBlock: number, endBlock: number): void {
  const erased = new Uint8Array(BLOCK_BYTES).fill(0xff);
  for (let block = firstBlock; block < endBlock; block++) file.write(erased, block * BLOCK_BYTES);
}

/** Writes through, so that a simulator which is killed has had a power cut and no worse. */
class FilePartition implements FlashPartition {
  readonly #file: File;
  readonly #size: number;

  constructor(file: File, size: number) {
    this.#file = file;
    this.#size = size;
  }

  read(byteLength: number, byteOffset: number): ArrayBuffer {
    checkInteger("a flash offset", byteOffset, 0, this.#size - byteLength);
    const buffer = new ArrayBuffer(byteLength);
    this.#file.read(buffer, byteOffset);
    return buffer;
  }

  write(buffer: ArrayBuffer | Uint8Array, byteOffset: number): void {
    const bytes = buffer instanceof Uint8Array ? buffer : new Uint8Array(buffer);
    const cells = new Uint8Array(this.read(bytes.length, byteOffset));
    for (let i = 0; i < cells.length; i++) cells[i] &= bytes[i];
    this.#file.write(cells, byteOffset);
  }

  eraseBlock(first: number, end = first + 1): void {
    checkInteger("the end of an erase", end, 1, this.#size / BLOCK_BYTES);
    writeErased(this.#file, checkInteger("a flash block", first, 0, end - 1), end);
  }

  status(): { size: number; blockLength: number; blocks: number } {
    return { size: this.#size, blockLength: BLOCK_BYTES, blocks: this.#size / BLOCK_BYTES };
  }
}

/** An empty folder takes the build's layout. */
export function sizeOfBoard(folder: Directory): FlashSize {
  const fits = (board: FlashSize): boolean =>
    Object.entries(LAYOUTS[board]).every(([name, { size }]) => {
      const status = folder.status(`${name}.bin`);
      return !status.isFile() || status.size === size;
    });
  const board = [BUILT_FOR, ...FLASH_SIZES].find(fits);
  if (board) return board;
  throw new Error(
    "the .bin files do not have the sizes of one board's partitions; restore them from a backup",
  );
}

/** Under another name until it is whole: a short file would make the folder unusable. */
function createBlank(folder: Directory, path: string, size: number): void {
  const file = folder.openFile({ path: `${path}.new`, mode: "w" });
  writeErased(file, 0, size / BLOCK_BYTES);
  file.close();
  folder.move(`${path}.new`, path);
}

export function openFlash(folder: Directory): Flash {
  const layout = LAYOUTS[sizeOfBoard(folder)];
  return {
    open({ path: name }: { path: PartitionName }) {
      const path = `${name}.bin`;
      const { size } = layout[name];
      if (!folder.status(path).isFile()) createBlank(folder, path, size);
      return new FilePartition(folder.openFile({ path, mode: "r+" }), size);
    },
  };
}
