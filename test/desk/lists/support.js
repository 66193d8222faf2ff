import { readFileSync } from "node:fs";
import { InputError } from "#desk/errors";
import { parseCardList } from "#desk/lists/index";
import { LIST_OPTIONS } from "#cli/list-options";

export const fixture = (name) => readFileSync(new URL(`../../fixtures/lists/${name}`, import.meta.url));

/** 2027-01-15. */
const now = 1_800_000_000;

/** `file` is text, which is saved as UTF-8, or bytes. */
export const read = (file, options) => parseCardList(Buffer.from(file), { ...LIST_OPTIONS, now, ...options });

export const uidsOf = (file, options) => read(file, options).cards.map((card) => card.uid);

export const refuses = (t, file, message, options) =>
  t.throws(() => read(file, options), { instanceOf: InputError, message });

export const backup = (...entries) =>
  JSON.stringify({
    type: "esp-rfid-userbackup",
    list: entries.map((entry) => ({ username: "Ann", acctype: 1, validuntil: 2145916800, ...entry })),
  });
