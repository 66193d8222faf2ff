/** A one-shot timer that is started again and again, so that polling allocates nothing. */
export interface Timer {
  /** Replaces any earlier start. The delay counts whole ticks from the present one; 0 is as soon as the host can. */
  start(delayMs: number): void;
  stop(): void;
  close(): void;
}

export interface Timers {
  create(onDue: () => void): Timer;
  /** Milliseconds as a signed 32-bit count that wraps. Compare only through `elapsedMs`. */
  ticks(): number;
}

/** Right across the wrap, for spans of up to 24 days. */
export function elapsedMs(fromTicks: number, toTicks: number): number {
  return (toTicks - fromTicks) | 0;
}
