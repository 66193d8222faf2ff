const BAR_CELLS = 24;
const CLEAR_LINE = "\r\x1b[K";

/** A bar on stderr for long work. It shows only on a terminal, and leaves nothing behind. */
class Progress {
  readonly #label: string;
  #shownPercent: number | undefined;

  constructor(label: string) {
    this.#label = label;
  }

  /** `done` runs from 0 to 1. Cheap enough to call for every item: it draws only when the percentage moves. */
  update(done: number): void {
    if (!process.stderr.isTTY) return;
    const share = Math.max(0, Math.min(1, done));
    const percent = Math.floor(share * 100);
    if (percent === this.#shownPercent) return;
    this.#shownPercent = percent;
    const bar = "#".repeat(Math.floor(share * BAR_CELLS)).padEnd(BAR_CELLS, "-");
    // A line that wraps could not be drawn over.
    const line = `${this.#label} [${bar}] ${percent}%`.slice(0, (process.stderr.columns || 80) - 1);
    process.stderr.write(CLEAR_LINE + line);
  }

  end(): void {
    if (this.#shownPercent !== undefined) process.stderr.write(CLEAR_LINE);
    this.#shownPercent = undefined;
  }
}

export async function withProgress<T>(
  label: string,
  work: (onProgress: (share: number) => void) => T,
): Promise<Awaited<T>> {
  const progress = new Progress(label);
  try {
    return await work((share) => progress.update(share));
  } finally {
    progress.end();
  }
}
