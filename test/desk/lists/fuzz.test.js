import test from "ava";
import fc from "fast-check";
import { InputError } from "#desk/errors";
import { formatCardList } from "#desk/lists/index";
import { backup, fixture, read } from "./support.js";

const options = fc.record(
  {
    uidFormat: fc.constantFrom("hex", "hex-reversed", "decimal"),
    dateFormat: fc.constantFrom("ymd", "dmy", "mdy"),
    zone: fc.constantFrom("EST5", "CST-8"),
  },
  { requiredKeys: [] },
);

const splice = fc.tuple(
  fc.nat(),
  fc.nat(4),
  fc.oneof(fc.uint8Array({ maxLength: 3 }), fc.constantFrom(...'",;\t\n\r0A/ ', "\ufeff", "sep=")),
);

const damaged = (name) =>
  fc.array(splice, { maxLength: 3 }).map((splices) =>
    splices.reduce((bytes, [position, cut, insert]) => {
      const at = position % bytes.length;
      return Buffer.concat([bytes.subarray(0, at), Buffer.from(insert), bytes.subarray(at + cut)]);
    }, fixture(name)),
  );

const oddEntry = fc.dictionary(
  fc.constantFrom("uid", "username", "acctype", "validsince", "validuntil", "pincode"),
  fc.oneof(fc.jsonValue({ maxDepth: 1 }), fc.nat(2 ** 33)),
  { maxKeys: 2 },
);

for (const [kind, files] of Object.entries({
  "random bytes": fc.uint8Array({ maxLength: 60 }),
  "a damaged table": damaged("members.csv"),
  "a damaged backup": damaged("esp-rfid-users.json"),
  "a backup with odd values": oddEntry.map((entry) => backup({ uid: "1bec7ec", ...entry })),
})) {
  test(`${kind}: a list that can be exported, or a one-line input error`, (t) => {
    const property = fc.property(files, options, (file, chosen) => {
      let cards;
      try {
        ({ cards } = read(file, chosen));
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        t.notRegex(error.message, /[\p{Cc}\p{Zl}\p{Zp}]/u);
        return;
      }
      t.deepEqual(read(formatCardList(cards)).cards, cards);
    });
    fc.assert(property, { seed: 3, numRuns: Number(process.env.FUZZ_RUNS ?? 150) });
  });
}
