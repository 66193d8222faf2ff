import test from "ava";
import fc from "fast-check";
import { ReplyParser } from "#src/reader/frame";

function frameOf(seq, status, data) {
  const block = [seq, status, data.length, ...data];
  return [...block, block.reduce((sum, byte) => sum ^ byte), 3];
}

const byte = fc.oneof(fc.constantFrom(0, 2, 3, 6, 0x15), fc.nat(255));
const frame = fc
  .tuple(byte, byte, fc.array(byte, { maxLength: 24, size: "max" }))
  .map((parts) => frameOf(...parts));
const edit = fc.tuple(fc.nat(28), fc.nat(2), fc.array(byte, { maxLength: 2 }));

test("a reply is complete exactly when the bytes begin with a well-formed frame", (t) => {
  const parser = new ReplyParser();
  const property = fc.property(frame, fc.array(edit, { maxLength: 2 }), (whole, edits) => {
    const bytes = edits.reduce((all, [at, removed, added]) => all.toSpliced(at, removed, ...added), whole);
    const [seq, status, length] = bytes;
    const data = bytes.slice(3, 3 + length);
    const wellFormed = length <= 19 && `${bytes.slice(0, length + 5)}` === `${frameOf(seq, status, data)}`;
    parser.reset();
    let progress = "more";
    for (const next of bytes) if (progress === "more") progress = parser.push(next);
    t.is(progress === "complete", wellFormed);
    if (wellFormed) t.deepEqual([parser.seq, parser.status, [...parser.data()]], [seq, status, data]);
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});
