import type { Fields } from "../../core/events.js";
import type { Storage } from "../../core/storage.js";
import type { Arguments } from "../../operations/arguments.js";

export interface DocumentShape<T> {
  /** Of the document in the `settings` partition. */
  name: string;
  defaults: Readonly<T>;
  /** Each throws a RangeError that does not quote the value. */
  checks: Readonly<Record<keyof T, (value: unknown) => unknown>>;
  /** Never shown: `password` appears as `passwordSet`, true or false. */
  secrets: readonly (keyof T)[];
}

/** Flat settings with write-only secrets. One that cannot be read has its defaults until it is next changed. */
export class SettingsDocument<T extends object> {
  readonly #storage: Storage;
  readonly #shape: DocumentShape<T>;
  #value: Readonly<T>;

  constructor(storage: Storage, shape: DocumentShape<T>) {
    this.#storage = storage;
    this.#shape = shape;
    this.#value = shape.defaults;
    try {
      this.#value = this.#with((storage.settings.read(shape.name) ?? {}) as Arguments);
    } catch {
      // The store counts any damage, and raises the alarm.
      storage.rejectedDocuments.push(shape.name);
    }
  }

  get value(): Readonly<T> {
    return this.#value;
  }

  get shown(): Fields {
    const shown: Fields = {};
    for (const [name, value] of Object.entries(this.#value)) {
      if (this.#shape.secrets.includes(name as keyof T)) shown[`${name}Set`] = Boolean(value);
      else shown[name] = value;
    }
    return shown;
  }

  /** What is left out stays as it is. `check` sees the whole before it is stored. May throw `busy`. */
  change(changes: Arguments, check?: (value: T) => void): void {
    const value = this.#with(changes);
    check?.(value);
    this.#storage.settings.write(this.#shape.name, value);
    this.#value = value;
  }

  #with(changes: Arguments): T {
    const value = { ...this.#value } as Fields;
    for (const [name, check] of Object.entries<(value: unknown) => unknown>(this.#shape.checks)) {
      if (changes[name] === undefined) continue;
      check(changes[name]);
      value[name] = changes[name];
    }
    return value as T;
  }
}
