import type { Flash, FlashPartition, PartitionName } from "../board/board.js";
import { messageOf } from "../check.js";
import { StoreError } from "../store/index.js";

function damaged(path: PartitionName, error: unknown): StoreError {
  return new StoreError("damaged", `flash partition "${path}": ${messageOf(error)}`);
}

/**
 * Makes the SDK's plain errors into StoreErrors, so that failing flash is an alarm and not a restart.
 * Each method has its own `try`, as a shared one would cost XS a closure at each of a lookup's reads.
 */
export class GuardedPartition implements FlashPartition {
  readonly #path: PartitionName;
  readonly #partition: FlashPartition;

  constructor(flash: Flash, path: PartitionName) {
    this.#path = path;
    try {
      this.#partition = flash.open({ path });
    } catch (error) {
      throw damaged(path, error);
    }
  }

  read(byteLength: number, byteOffset: number): ArrayBuffer {
    try {
      return this.#partition.read(byteLength, byteOffset);
    } catch (error) {
      throw damaged(this.#path, error);
    }
  }

  write(buffer: ArrayBuffer | Uint8Array, byteOffset: number): void {
    try {
      this.#partition.write(buffer, byteOffset);
    } catch (error) {
      throw damaged(this.#path, error);
    }
  }

  eraseBlock(first: number, end = first + 1): void {
    try {
      this.#partition.eraseBlock(first, end);
    } catch (error) {
      throw damaged(this.#path, error);
    }
  }

  status(): ReturnType<FlashPartition["status"]> {
    try {
      return this.#partition.status();
    } catch (error) {
      throw damaged(this.#path, error);
    }
  }
}
