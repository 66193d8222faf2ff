// Nothing acknowledged is lost, and no number repeats.
import { isDeepStrictEqual } from "node:util";

function without(object, ...names) {
  return Object.fromEntries(Object.entries(object).filter(([name]) => !names.includes(name)));
}

export function watchLedger(unit) {
  const fail = (message) => unit.fail("ledger", message);
  const unexported = new Map();
  let exportedSeq = 0;
  unit.on("record", (record) => {
    if (record.seq !== unit.lastSeq + 1) fail(`record ${record.seq} follows record ${unit.lastSeq}`);
    unexported.set(record.seq, { type: record.event, ...without(record, "ms", "event") });
  });
  unit.on("exported", (record) => {
    if (record.seq !== ++exportedSeq) fail(`record ${exportedSeq} is lost`);
    if (!isDeepStrictEqual(without(record, "time"), unexported.get(record.seq)))
      fail(`record ${record.seq} is exported as ${JSON.stringify(record)}, which is not what was announced`);
    unexported.delete(record.seq);
  });
  unit.on("export-ended", (dueSeq) => {
    if (exportedSeq < dueSeq) fail(`record ${exportedSeq + 1} is lost`);
  });
}
