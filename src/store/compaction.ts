/** The rebuilding of a bank, written as a generator that yields after each slice. */
export class Compaction {
  #slices: Generator<void> | undefined;

  get running(): boolean {
    return this.#slices !== undefined;
  }

  /** Runs one slice, starting if need be. One that throws starts afresh the next time. */
  advance(start: () => Generator<void>): void {
    const slices = this.#slices ?? start();
    this.#slices = undefined;
    if (!slices.next().done) this.#slices = slices;
  }

  cancel(): void {
    this.#slices = undefined;
  }
}
