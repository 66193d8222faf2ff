/** Reads the words of one step. Each method throws a RangeError that says what was expected. */

const UNIT_US: Readonly<Record<string, number>> = { ms: 1e3, s: 1e6, m: 6e7, h: 3.6e9, d: 8.64e10 };
const MAX_DAYS = 3660;

export class Words {
  readonly #words: string[];
  #text: string;

  constructor(text: string) {
    this.#text = text.trim();
    this.#words = this.#text.split(/\s+/).filter(Boolean);
  }

  get done(): boolean {
    return this.#words.length === 0;
  }

  get left(): number {
    return this.#words.length;
  }

  next(what: string): string {
    const word = this.#words.shift();
    if (word === undefined) throw new RangeError(`${what} is missing`);
    this.#text = this.#text.slice(word.length).trimStart();
    // Editors spell an accent as one character or two, and a name must match either way.
    return /^[ -~]*$/.test(word) ? word : word.normalize();
  }

  /** Takes the next word if it is this one. */
  accept(word: string): boolean {
    return this.#words[0]?.toLowerCase() === word && this.next(word) !== "";
  }

  choice<T extends string>(...choices: T[]): T {
    const expected = choices.join(" or ");
    const word = this.next(expected);
    const choice = choices.find((it) => it === word.toLowerCase());
    if (choice === undefined) throw new RangeError(`expected ${expected}, not "${word}"`);
    return choice;
  }

  /** The rest of the line, which may hold spaces, less any quotes around it. */
  rest(what: string): string {
    if (this.done) throw new RangeError(`${what} is missing`);
    this.#words.length = 0;
    return this.#text.replace(/^"(.*)"$/, "$1");
  }

  durationUs(): number {
    const word = this.next("a duration");
    const [, number, unit] = /^(\d+(?:\.\d+)?)(ms|s|m|h|d)$/.exec(word) ?? [];
    if (!unit) throw new RangeError(`"${word}" is no duration: write 137ms, 5s, 10m, 2h or 30d`);
    const durationUs = Math.round(Number(number) * UNIT_US[unit]);
    if (durationUs > MAX_DAYS * UNIT_US.d) throw new RangeError(`a duration is at most ${MAX_DAYS}d`);
    return durationUs;
  }

  number(what: string): number {
    const word = this.next(what);
    if (/^-?\d*\.?\d+(e-\d+)?$/.test(word)) return Number(word);
    throw new RangeError(`${what} must be a number, not "${word}"`);
  }

  end(): void {
    if (!this.done) throw new RangeError(`"${this.#text}" does not belong here`);
  }
}
