/** Random changes: what was shown beforehand against what the units' lists then admit, and that against the grants. */

import test from "ava";
import { Random } from "#sim/random";
import { parseDate } from "#src/time/dates";
import { isWithin, parseSpan } from "#src/time/schedule";
import { accessService } from "#hub/groups/access";
import { addGroup, addMember, calendarOf, groupBody, listOf, openClub, preview } from "./support.js";

const DOORS = ["front", "lab", "shed"];
const NAMES = ["Ann", "Bo", "Cy", "Di", "Ed"];
const SPANS = [
  "Mon-Fri 08:00-18:00",
  "Mon-Sun 06:00-22:00",
  "Sat,Sun,Hol 10:00-16:00",
  "Wed 18:00-22:00",
  "Fri 22:00-06:00",
];
const SCHEDULES = ["office", "weekend", "long"];
const uidOf = (name) => `A000000${NAMES.indexOf(name)}`;
const dateOf = (day) => new Date(day * 86_400_000).toISOString().slice(0, 10);

for (const seed of [1, 2, 3])
  test(`hub: the preview is what the units get, and that is what was granted (seed ${seed})`, async (t) => {
    const site = await openClub(t, { now: () => Date.parse("2027-03-01T12:00Z") / 1000 });
    const { admin } = site;
    const random = new Random(seed);
    const pick = (items) => random.pick(items);
    const some = (items) => items.filter(() => random.below(2) === 0);
    const someDoors = () =>
      Object.fromEntries(some([...DOORS, "*"]).map((it) => [it, pick([...SCHEDULES, ...SCHEDULES, null])]));

    // Holidays and dates fall in the second week, so that the other three show every usual day.
    const first = parseDate(site.hub.service(accessService).today) + 2;
    const someDay = () => dateOf(first + 7 + random.below(7));
    const times = Array.from({ length: 28 * 12 }, (_, at) => ({
      day: first + Math.floor(at / 12),
      minute: (at % 12) * 120,
    }));
    const timesOf = (spans, holidays, { from, until }) =>
      times
        .map(
          (time) =>
            time.day >= (from ? parseDate(from) : 0) &&
            time.day <= (until ? parseDate(until) : Infinity) &&
            (!spans || isWithin(spans, holidays.map(parseDate), time)),
        )
        .map(Number)
        .join("");

    /** By "name door": when that unit's list lets the card in, or undefined if it never may. */
    function admitted() {
      const { schedules, holidays } = calendarOf(site);
      const spansOf = (name) =>
        schedules.find((it) => it.name === name).spans.map(({ days, hours }) => parseSpan(days, hours));
      const cards = DOORS.flatMap((door) => listOf(site, door).map((card) => ({ door, ...card })));
      return new Map(
        cards
          .filter((it) => it.enabled)
          .map((it) => [`${it.name} ${it.door}`, timesOf(it.schedule && spansOf(it.schedule), holidays, it)]),
      );
    }

    async function granted() {
      const [{ members }, { groups }, { schedules, holidays }] = await Promise.all(
        ["members", "groups", "schedules"].map((it) => admin.get(`/api/${it}`)),
      );
      const spansOf = ({ schedule }) =>
        schedules.find((it) => it.name === schedule).spans.map((it) => parseSpan(...it.split(" ")));
      const rights = new Map();
      for (const member of members.filter(
        ({ standing, cards }) => standing !== "suspended" && cards[0].state === "active",
      )) {
        const own = groups
          .filter(({ id }) => member.groups.some((it) => it.id === id))
          .flatMap(({ grants }) => grants);
        for (const door of DOORS) {
          const here = own.filter(({ place }) => place === door || place === "*");
          const spans = here.every(({ schedule }) => schedule) ? here.flatMap(spansOf) : undefined;
          if (here.length > 0) rights.set(`${member.name} ${door}`, timesOf(spans, holidays, member));
        }
      }
      return rights;
    }

    const groups = [];
    for (const name of ["a", "b", "c"]) groups.push(await addGroup(site, name, someDoors()));
    const ids = [];
    for (const name of NAMES) ids.push(await addMember(site, { name, groups: some(groups) }, uidOf(name)));

    const request = (send, path, body) => (confirm) =>
      send(confirm ? `${path}?confirm=${confirm}` : path, body);
    const changes = [
      (id = pick(groups)) => request(admin.put, `/api/groups/${id}`, groupBody(`g${id}`, someDoors())),
      () => request(admin.put, `/api/schedules/${pick(SCHEDULES)}`, { spans: [pick(SPANS), pick(SPANS)] }),
      () => request(admin.put, "/api/holidays", { holidays: some([someDay(), someDay()]) }),
      () =>
        request(admin.patch, `/api/members/${pick(ids)}`, {
          groups: some(groups),
          until: pick([null, null, someDay()]),
        }),
      () => request(admin.patch, `/api/members/${pick(ids)}`, { suspended: random.below(3) === 0 }),
      () => {
        const rows = NAMES.map(
          (name) =>
            `${uidOf(name)},${name},${pick(["yes", "yes", "no"])},${some(DOORS)
              .map((it) => it + pick(["", ":office"]))
              .join(" ")}`,
        );
        const file = ["uid,name,enabled,doors", pick(rows)].join("\n");
        return async (confirm) => (await preview(site, file, confirm && { confirm })).outcome;
      },
    ];

    const seen = new Set();
    for (let step = 0; step < 30; step++) {
      const before = admitted();
      const send = pick(changes)();
      const { saved, effect } = await send();
      if (!saved) {
        t.deepEqual(admitted(), before, "a preview changes nothing");
        t.true((await send(effect.digest)).saved);
      }
      const after = admitted();
      t.deepEqual(Object.fromEntries(after), Object.fromEntries(await granted()));

      const happened = [...new Set([...before.keys(), ...after.keys()])].flatMap((key) => {
        const [old, now] = [before.get(key), after.get(key)];
        if (!old || !now) return `${key} ${old ? "loses" : "gains"}`;
        const [more, less] = [
          [...now].some((it, at) => it > old[at]),
          [...now].some((it, at) => it < old[at]),
        ];
        return more || less ? `${key} ${more && less ? "other" : more ? "more" : "less"}` : [];
      });
      const shown = effect.lines.flatMap(({ members, places, change }) =>
        members.flatMap(({ name }) =>
          places.filter((it) => it !== "Tills").map((door) => `${name} ${door} ${change}`),
        ),
      );
      t.deepEqual(shown.sort(), happened.sort(), `step ${step}`);
      for (const { change } of effect.lines) seen.add(change);
    }
    t.true(seen.size >= 4, `only ${[...seen]} came up`);
  });
