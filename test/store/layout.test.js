import { readFileSync } from "node:fs";
import test from "ava";
import { LAYOUTS } from "#src/store/index";

for (const [size, flashBytes, appBytes] of [
  ["4mb", 0x400000, 0x160000],
  ["16mb", 0x1000000, 0x180000],
]) {
  const rows = readFileSync(new URL(`../../boards/partitions-${size}.csv`, import.meta.url), "utf8")
    .split("\n")
    .filter((line) => line && !line.startsWith("#"))
    .map((line) => line.split(/,\s*/))
    .map(([name, type, , offset, size]) => ({ name, type, offset: Number(offset), size: Number(size) }));

  test(`${size}: the layout is that of the partition table`, (t) => {
    const data = rows.slice(5).map(({ name, offset, size }) => [name, { offset, size }]);
    t.deepEqual(LAYOUTS[size], Object.fromEntries(data));
  });

  test(`${size}: the partitions fill the chip without overlap, with two aligned update slots`, (t) => {
    const ends = rows.map(({ offset, size }) => offset + size);
    t.deepEqual([0x9000, ...ends], [...rows.map(({ offset }) => offset), flashBytes]);
    t.deepEqual(
      rows
        .filter(({ type }) => type === "app")
        .map(({ name, offset, size }) => [name, offset % 0x10000, size]),
      [
        ["ota_0", 0, appBytes],
        ["ota_1", 0, appBytes],
      ],
    );
  });
}
