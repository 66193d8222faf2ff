/** A request that the hub will not carry out. The message is for the person who made it. */
export class Refusal extends Error {
  readonly status: number;
  /** The part of the input that is at fault. */
  readonly field: string | undefined;

  constructor(status: number, message: string, field?: string) {
    super(message);
    this.status = status;
    this.field = field;
  }
}

/** Blames a field for the RangeError of one of the firmware's or the desk's checks. */
export function atField<T>(field: string, check: () => T): T {
  try {
    return check();
  } catch (error) {
    throw error instanceof RangeError ? new Refusal(400, error.message, field) : error;
  }
}
