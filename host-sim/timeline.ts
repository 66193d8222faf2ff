export interface Scheduled {
  cancel(): void;
}

class Entry implements Scheduled {
  readonly atUs: number;
  readonly order: number;
  action: (() => void) | undefined;

  constructor(atUs: number, order: number, action: () => void) {
    this.atUs = atUs;
    this.order = order;
    this.action = action;
  }

  cancel(): void {
    this.action = undefined;
  }

  precedes(other: Entry): boolean {
    return this.atUs < other.atUs || (this.atUs === other.atUs && this.order < other.order);
  }
}

/** Virtual time in microseconds. Actions due at the same instant run in the order they were added. */
export class Timeline {
  #nowUs = 0;
  #added = 0;
  readonly #heap: Entry[] = [];

  get nowUs(): number {
    return this.#nowUs;
  }

  /** When the next action is due, or Infinity. */
  get nextUs(): number {
    while (this.#heap.length > 0 && !this.#heap[0].action) this.#removeFirst();
    return this.#heap.length > 0 ? this.#heap[0].atUs : Infinity;
  }

  after(delayUs: number, action: () => void): Scheduled {
    return this.at(this.#nowUs + delayUs, action);
  }

  at(timeUs: number, action: () => void): Scheduled {
    const entry = new Entry(Math.max(timeUs, this.#nowUs), this.#added++, action);
    const heap = this.#heap;
    let index = heap.length;
    while (index > 0 && entry.precedes(heap[(index - 1) >> 1])) {
      heap[index] = heap[(index - 1) >> 1];
      index = (index - 1) >> 1;
    }
    heap[index] = entry;
    return entry;
  }

  /**
   * Runs all that is due up to `timeUs`, or until `stop` holds after an action. An action may call this
   * again: that is how the world goes on while the processor is stalled.
   */
  runUntil(timeUs: number, stop?: () => boolean): void {
    while (this.nextUs <= timeUs && this.#heap.length > 0) {
      const { atUs, action } = this.#removeFirst();
      this.#nowUs = atUs;
      action?.();
      if (stop?.()) return;
    }
    if (timeUs > this.#nowUs && timeUs !== Infinity) this.#nowUs = timeUs;
  }

  #removeFirst(): Entry {
    const heap = this.#heap;
    const first = heap[0];
    const last = heap.pop() as Entry;
    if (heap.length === 0) return first;
    let index = 0;
    for (let child = 1; child < heap.length; child = 2 * index + 1) {
      if (child + 1 < heap.length && heap[child + 1].precedes(heap[child])) child++;
      if (!heap[child].precedes(last)) break;
      heap[index] = heap[child];
      index = child;
    }
    heap[index] = last;
    return first;
  }
}
