import { join } from "node:path";
import test from "ava";
import { Database } from "#hub/database/database";
import { migrate } from "#hub/database/migrate";
import { findTaps } from "#hub/history/taps";
import { MIGRATIONS } from "#hub/migrations/index";
import { scratch } from "../support/command.js";

function open(t) {
  const db = new Database(join(scratch(t), "test.db"));
  t.teardown(() => db.close());
  db.exec("CREATE TABLE notes (text TEXT UNIQUE)");
  const add = (text) => db.run("INSERT INTO notes VALUES (?)", text);
  const notes = () => db.all("SELECT text FROM notes ORDER BY rowid").map((row) => row.text);
  return { db, add, notes };
}

test("the database is in WAL mode and syncs each commit, without which this build can lose data", (t) => {
  const { db } = open(t);
  const pragmas = ["journal_mode", "locking_mode", "synchronous"].map((name) => db.value(`PRAGMA ${name}`));
  t.deepEqual(pragmas, ["wal", "exclusive", 2]);
});

test("a failed inner transaction takes back its own rows and callbacks only", (t) => {
  const { db, add, notes } = open(t);
  const called = [];
  const addAndTell = (text) => (add(text), db.afterCommit(() => called.push(text)));
  db.transaction(() => {
    addAndTell("a");
    t.throws(() => db.transaction(() => ["b", "a"].forEach(addAndTell)), { message: /UNIQUE/ });
    addAndTell("c");
    t.deepEqual(called, []);
  });
  t.deepEqual(
    [notes(), called],
    [
      ["a", "c"],
      ["a", "c"],
    ],
  );
  t.throws(() => db.transaction(async () => add("d")), { message: /cannot wait for a promise/ });
  t.deepEqual(notes(), ["a", "c"]);
});

test("nothing more is written in a transaction that SQLite has ended", (t) => {
  const { db, add, notes } = open(t);
  const goOnRegardless = () => {
    add("a");
    t.throws(() => db.run("INSERT OR ROLLBACK INTO notes VALUES ('a')"));
    add("b");
  };
  t.throws(() => db.transaction(goOnRegardless), { message: /rolled back/ });
  t.deepEqual(notes(), []);
});

test("text is stored as it is, and a NUL does not cut it short", (t) => {
  const { add, notes } = open(t);
  for (const text of ["'); DROP TABLE notes; --", "Zoë 🚪", "a\0b"]) add(text);
  t.deepEqual(notes(), ["'); DROP TABLE notes; --", "Zoë 🚪", "a\ufffdb"]);
});

test("a migration is applied once and whole, and a newer database is refused", (t) => {
  const { db, notes } = open(t);
  const first = { number: 1, sql: "INSERT INTO notes VALUES ('one')" };
  const second = { number: 2, sql: "INSERT INTO notes VALUES ('two')" };
  t.throws(() => migrate(db, [first, { number: 2, sql: `${second.sql}; NONSENSE` }]));
  t.deepEqual(notes(), ["one"]);
  migrate(db, [first, second]);
  t.deepEqual(notes(), ["one", "two"]);
  t.throws(() => migrate(db, [first]), { message: /made by a newer Wicket/ });
});

test("a card's records from before there were spans are found in every span, newest first", (t) => {
  const { db } = open(t);
  migrate(db, MIGRATIONS.slice(0, 4));
  const ids = [1, 16_383, 16_384, 40_000, 2_000_000];
  const sql =
    "INSERT INTO records (id, unit_id, ledger, seq, at, type, uid, json) VALUES (?, 1, 1, 1, ?, 'access', ?, '{}')";
  // A unit that was away brings older records than those that are held.
  for (const id of ids) db.run(sql, id, 3_000_000 - id, 7);
  db.run(sql, 2, 1, 8);
  migrate(db, MIGRATIONS);
  const found = (query) => findTaps({ db }, query).taps.map(({ id }) => id);
  t.deepEqual(found({ uid: 7 }), ids);
  t.deepEqual(found({ uid: 7, after: 16_384 }), ids.slice(3));
  t.deepEqual(found({ uid: 8 }), [2]);
});
