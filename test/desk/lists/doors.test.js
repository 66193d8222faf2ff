import test from "ava";
import { doorsText, formatCardList, partFor, sharedPart } from "#desk/lists/index";
import { read, refuses } from "./support.js";

const SITE = { doors: ["front", "lab", "Tür"], schedules: ["office", "late shift"] };
const UIDS = ["1BEC07EC", "2BEC07EC", "3BEC07EC", "4BEC07EC", "5BEC07EC", "6BEC07EC"];
const table = (header, ...rows) =>
  [`uid\t${header}`, ...rows.map((row, at) => `${UIDS[at]}\t${row}`)].join("\n");
const doorsIn = (file, options) =>
  read(file, { ...SITE, ...options }).cards.map(({ doors }) => doors && doorsText(doors));

test("a column names each card's doors and their schedules, and an empty cell names none", (t) => {
  t.deepEqual(
    doorsIn(table("Doors", "lab FRONT", "front, lab: office", "lab (late shift)/tür", "", "all", "none")),
    ["front lab", "front lab:office", 'Tür lab:"late shift"', "(none)", "Tür front lab", "(none)"],
  );
  t.deepEqual(doorsIn(table("doors", "", "")), ["(none)", "(none)"]);
  t.deepEqual(doorsIn(table("Räume", "lab"), { columns: ["Räume=doors"] }), ["lab"]);
  t.deepEqual(doorsIn(table("doors", "lab"), { columns: ["doors=ignore"] }), [undefined]);
});

test("a column for each door holds yes, no or a schedule, and a door without one opens for nobody", (t) => {
  const file = table("Front door\tLAB", "Y\tN", "N\tN", "ja\tlate shift", "\t✓");
  t.deepEqual(doorsIn(file), ["front", "(none)", 'front lab:"late shift"', "lab"]);
  t.deepEqual(read(file, SITE).doorColumns, ["front", "lab"]);
  t.deepEqual(doorsIn(table("lab", "x", "")), ["lab", "(none)"]);
  t.deepEqual(doorsIn(table("lab", "", "")), ["(none)", "(none)"]);
  t.deepEqual(doorsIn(table("Labor", "1", "0"), { columns: ["Labor=door:lab"] }), ["lab", "(none)"]);
  t.deepEqual(doorsIn(table("Office", "B12", "C3"), { doors: ["office"] }), [undefined, undefined]);
  t.deepEqual(doorsIn(table("Office", "N", "N"), { doors: ["office"] }), ["(none)", "(none)"]);
});

test("a right that is not understood stops the import", (t) => {
  for (const [file, message, options] of [
    [table("doors", "front", "shed"), /row 3: the site has no door "shed"; use front, lab, Tür, or add it/],
    [table("doors", "all except lab"), /no door "except"/],
    [table("doors", "lab:night"), /schedule "night" does not exist/],
    [table("doors", "lab:"), /are not understood/],
    [table("doors", "lab lab:office"), /gives the door "lab" two schedules/],
    [table("lab", "Y", "x"), /row 3: .*"x" is not yes, no or a schedule/],
    [table("lab", "weekends", "never"), /"weekends" is not yes, no or a schedule/],
    [table("lab\tShed", "Y\tN", "N\tN"), /column "Shed" is not known.*--column Shed=door:NAME/],
    [table("lab\tdoors", "N\tlab"), /mean the same/],
    [table("lab\tLab door", "N\tY"), /mean the same/],
    [table("Shed", "Y"), /--column: the site has no door "shed"/, { columns: ["Shed=door:shed"] }],
    [table("Shed", "Y"), /need the site's folder/, { columns: ["Shed=door:lab"], doors: undefined }],
    [`${table("doors", "lab")}\n${UIDS[0]}\tfront`, /also in row 2, with other details/],
  ])
    refuses(t, file, message, { ...SITE, ...options });
});

test("an export reads back as the same rights, and never has an empty cell of doors", (t) => {
  const schedules = ['say "hi", \\ (1)', "a:b", "(x)", "=1+1"];
  const site = { doors: ["007", "all", "none"], schedules };
  const rights = [
    [],
    [{ door: "007" }],
    ...schedules.map((schedule) => [{ door: "all", schedule }, { door: "none" }]),
  ];
  const cards = rights.map((doors, at) => ({ uid: UIDS[at], name: "", enabled: true, doors }));
  t.deepEqual(read(formatCardList(cards), site).cards, cards);
  t.regex(formatCardList(cards.slice(0, 1)), /,unbound,doors\r?\n.*,\(none\)\r?\n$/);
  t.notRegex(formatCardList([{ uid: UIDS[0], name: "", enabled: true }]), /doors/);
});

test("a door lists its own cards and the revoked ones, and a till all of them", (t) => {
  const { cards } = read(
    table("enabled\tschedule\tdoors", "yes\toffice\tfront lab(late shift)", "yes\t\t", "no\t\tfront"),
    SITE,
  );
  const [ann, bob, lost] = [
    { uid: UIDS[0], name: "", enabled: true, schedule: "office" },
    { uid: UIDS[1], name: "", enabled: true },
    { uid: UIDS[2], name: "", enabled: false },
  ];
  t.deepEqual(partFor(cards, { name: "front", mode: "door" }), [ann, lost]);
  t.deepEqual(partFor(cards, { name: "lab", mode: "door" }), [{ ...ann, schedule: "late shift" }, lost]);
  t.deepEqual(partFor(cards, { name: "added-later", mode: "door" }), [lost]);
  t.deepEqual(partFor(cards, { name: "canteen", mode: "till" }), [ann, bob, lost]);
});

test("of every mix of rights, the shared list opens no door beyond them, and bars no member at a till", (t) => {
  const choices = [undefined, {}, { schedule: "a" }, { schedule: "b" }];
  const limits = [
    {},
    { schedule: "a" },
    { enabled: false },
    { until: "2026-12-31" },
    { until: "2027-01-01" },
    { from: "2027-01-02" },
  ];
  for (const front of choices)
    for (const lab of choices)
      for (const limit of limits) {
        const doors = [front && { door: "front", ...front }, lab && { door: "lab", ...lab }].filter(Boolean);
        const card = { uid: UIDS[0], name: "", enabled: true, ...limit, doors };
        const {
          cards: [shared],
          withheld,
        } = sharedPart([card], ["front", "lab"], "2027-01-01");
        const own = ["front", "lab"].map((name) => partFor([card], { name, mode: "door" })[0]);
        const isCurrent = card.enabled && card.until !== "2026-12-31" && !card.from;
        if (shared?.enabled)
          for (const it of own)
            t.deepEqual(shared, {
              ...it,
              ...(!it.schedule && shared.schedule && { schedule: shared.schedule }),
            });
        if (card.enabled && own[0] && own[1] && own[0].schedule === own[1].schedule)
          t.deepEqual(shared, own[0]);
        if (isCurrent) t.not(shared?.enabled, false);
        else t.truthy(shared, "a till accepts a card that is not listed");
        t.is(withheld.length, shared ? 0 : 1);
      }
});
