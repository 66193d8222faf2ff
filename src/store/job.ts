/** A long job written as a generator that yields after each slice. */
export class Job {
  #slices: Generator<void> | undefined;

  get running(): boolean {
    return this.#slices !== undefined;
  }

  /** Runs one slice, starting the job if need be. A job that throws starts afresh the next time. */
  advance(start: () => Generator<void>): void {
    const slices = this.#slices ?? start();
    this.#slices = undefined;
    if (!slices.next().done) this.#slices = slices;
  }

  cancel(): void {
    this.#slices = undefined;
  }
}
