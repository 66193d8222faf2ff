import { readFileSync } from "node:fs";
import test from "ava";
import { APP_SLOTS, LAYOUTS } from "#src/store/index";

const boardFile = (path) => readFileSync(new URL(`../../boards/${path}`, import.meta.url), "utf8");

for (const [size, lastByte] of [
  ["4mb", 0x400000],
  ["8mb", 0x6c0000],
  ["16mb", 0x1000000],
]) {
  const rows = boardFile(`partitions-${size}.csv`)
    .split("\n")
    .filter((line) => line && !line.startsWith("#"))
    .map((line) => line.split(/,\s*/))
    .map(([name, type, subtype, offset, size]) => ({ name, type, subtype, offset: +offset, size: +size }));

  test(`${size}: the layout is that of the partition table`, (t) => {
    const stores = rows.filter(({ subtype }) => subtype.startsWith("0x4"));
    const data = stores.map(({ name, offset, size }) => [name, { offset, size }]);
    t.deepEqual(LAYOUTS[size], Object.fromEntries(data));
    t.is(JSON.parse(boardFile(`${size}/flash.json`)).config.layout, size);
  });

  test(`${size}: the partitions leave no gap and do not overlap, and the app slots are aligned`, (t) => {
    const ends = rows.map(({ offset, size }) => offset + size);
    t.deepEqual([0x9000, ...ends], [...rows.map(({ offset }) => offset), lastByte]);
    t.deepEqual(
      rows
        .filter(({ type }) => type === "app")
        .map(({ subtype, offset, size }) => [subtype, offset % 0x10000, size]),
      Array.from({ length: APP_SLOTS[size].count }, (_, slot) => [`ota_${slot}`, 0, APP_SLOTS[size].size]),
    );
  });
}
