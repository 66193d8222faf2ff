import test from "ava";
import { backup, fixture, read, refuses, uidsOf } from "./support.js";

test("a backup loads, with a warning for each entry that changes its meaning", (t) => {
  const zoe = { name: "Zoë Müller", enabled: true, until: "2038-01-01", unbound: true };
  t.deepEqual(read(fixture("esp-rfid-users.json")), {
    format: "esp-rfid",
    cards: [
      { uid: "0A0B0C0D", name: "Dee", enabled: true, until: "1970-01-01" },
      { uid: "0EB6681B", ...zoe },
      { uid: "12345678", name: "Cy", enabled: false, until: "2038-01-01" },
      { uid: "A1B2C3D4", name: "Ben", enabled: true, from: "2027-03-01", until: "2027-12-31" },
      { uid: "EB06681B", ...zoe },
      { uid: "EB66081B", ...zoe },
      { uid: "EB66810B", ...zoe },
    ],
    warnings: [
      'entry 1 ("Zoë Müller"): UID "eb6681b" is shortened; it goes to the first card seen of 0EB6681B, EB06681B, EB66081B, EB66810B',
      `entry 2 ("Ben"): this admin becomes an ordinary card, valid until 2027-12-31; esp-rfid ignored an admin's dates`,
      'entry 5 ("Eve"): UID "4a23b1a5c6d80" is left out: it is longer than the 4 bytes that this reader handles; give the holder another card',
      "1 enabled card has expired and will not open the door; esp-rfid up to 0.8.1 never checked validuntil, so to drop those dates give --column validuntil=ignore",
    ],
  });
});

test("times become days in the given zone", (t) => {
  const file = backup({ uid: "1bec07ec", validsince: 1, validuntil: 1830211200 });
  t.like(read(file, { zone: "EST5" }).cards[0], { from: "1970-01-01", until: "2027-12-30" });
  t.like(read(file, { zone: "CST-8" }).cards[0], { until: "2027-12-31" });
  refuses(t, file, /POSIX TZ rule/, { zone: "Europe/Berlin" });
});

test("an entry that is spelled out wins over a shortened one, in either order", (t) => {
  const entries = [{ uid: "1bec7ec" }, { uid: "1bec07ec", username: "Ben", acctype: 0 }];
  for (const file of [backup(...entries), backup(...entries.toReversed())]) {
    const { cards, warnings } = read(file);
    t.deepEqual(
      cards.map((card) => `${card.uid} ${card.name} ${card.unbound}`),
      ["01BEC7EC Ann true", "1B0EC7EC Ann true", "1BEC07EC Ben undefined", "1BEC7E0C Ann true"],
    );
    t.regex(warnings[0], /does not apply to 1BEC07EC/);
  }
  refuses(t, backup({ uid: "1bec7ec" }, { uid: "1BEC7EC", username: "Ben" }), /is also in entry 1 \("Ann"\)/);
});

test("originals that the reader cannot serve are left out", (t) => {
  t.deepEqual(uidsOf(backup({ uid: "8abcdef" })), ["8A0BCDEF", "8ABC0DEF", "8ABCDE0F"]);
  const { cards, warnings } = read(backup({ uid: "88bcdef" }));
  t.deepEqual(cards, []);
  t.regex(warnings[0], /is left out/);
});

test("what Wicket cannot carry over is warned about", (t) => {
  for (const [entry, enabled, warning] of [
    [{ acctype: 2 }, false, /acctype 2 is not 0, 1 or 99/],
    [{ acctype: undefined }, false, /acctype \(none\)/],
    [{ pincode: "1234" }, true, /has a PIN/],
    [{ acctype2: 1 }, true, /other relays/],
    [{ validuntil: undefined }, true, /does not expire/],
    [{ hours: "9-5" }, true, /"hours" is not known/],
  ]) {
    const { cards, warnings } = read(backup({ uid: "1bec07ec", ...entry }));
    t.is(cards[0].enabled, enabled);
    t.regex(warnings[0], warning);
  }
});

test("a backup with only digits may be from a Wiegand reader", (t) => {
  refuses(t, backup({ uid: "468453356" }), /Wiegand reader; give --uid-format/);
  t.deepEqual(uidsOf(backup({ uid: "468453356" }), { uidFormat: "decimal" }), ["1BEC07EC"]);
  t.deepEqual(uidsOf(backup({ uid: "1234" }), { uidFormat: "hex" }), ["01020304"]);
});

test("damaged backups are refused", (t) => {
  const sound = backup({ uid: "1bec07ec" });
  refuses(t, sound.slice(0, -5), /not valid JSON/);
  refuses(t, `// saved today\n${sound}`, /not valid JSON/);
  refuses(t, '{"command":"configfile"}', /backup of users, not of settings/);
  refuses(t, backup({ uid: 12 }, { uid: "xyz" }), /^entry 1 .*"uid" is missing.*\(1 more entry is bad\)$/);
  refuses(t, backup({ uid: "0000abc" }), /neither whole nor shortened/);
  refuses(t, backup({ uid: "abcd", validuntil: 1830211200000 }), /is not a time/);
  refuses(t, backup({ uid: "abcd", validsince: 9, validuntil: 8 }), /is before validsince/);
  refuses(t, backup({ uid: "abcd", username: "\ud800" }), /half a character/);
});

test("a fault in the JSON is named by its line, after blank lines and with any line end", (t) => {
  for (const end of ["\n", "\r\n", "\r"]) {
    for (const fault of ['"list" []', '"list": [,]']) {
      const lines = ["", "", "{", '"type": "esp-rfid-userbackup",', fault, "}"];
      refuses(t, lines.join(end), /not valid JSON at line 5;/);
    }
  }
});

test("a flood of one warning is cut to 20 and a count", (t) => {
  const { warnings } = read(
    backup(...Array.from({ length: 30 }, (_, at) => ({ uid: `abcdef${at + 10}`, acctype: 5 }))),
  );
  t.deepEqual(warnings.slice(20), ["10 more warnings about unknown access types are not shown"]);
});

test("cards that arrive expired are counted, and their dates can be dropped", (t) => {
  const file = backup(
    { uid: "c0ffee42", validuntil: 1500000000 },
    { uid: "c0ffee43", validuntil: 0 },
    { uid: "c0ffee44", validuntil: 0, acctype: 0 },
    { uid: "c0ffee45" },
  );
  t.regex(read(file).warnings[0], /^2 enabled cards have expired.* --column validuntil=ignore$/);
  const { cards, warnings } = read(file, { columns: ["validuntil=ignore"] });
  t.deepEqual(
    cards.map((it) => it.until ?? it.enabled),
    [true, true, false, true],
  );
  t.deepEqual(warnings, []);
  refuses(t, file, /takes only --column validuntil=ignore/, { columns: ["acctype=ignore"] });
});

test("a far date is capped", (t) => {
  const { cards, warnings } = read(backup({ uid: "c0ffee42", validuntil: 253402214400 }));
  t.is(cards[0].until, "2106-02-07");
  t.regex(warnings[0], /is capped/);
});
