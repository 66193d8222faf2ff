import test from "ava";
import { Client } from "./support/client.js";
import { PASSWORD, openHub } from "./support/hub.js";

const NEW_PASSWORD = "a quite different one";

const signIn = (client, name, password) => client.send("POST", "/api/session", { name, password });
const whoIs = async (client) => (await client.get("/api/session")).staff;

test("a new hub has no account, and the terminal's link makes one admin, once", async (t) => {
  const { nobody, url, setupUrl, restart } = await openHub(t, { staff: false });
  const setUp = (client, code, name) => client.send("POST", "/api/setup", { code, name, password: PASSWORD });
  t.deepEqual(await nobody.get("/api/session"), { isNew: true });
  t.is((await setUp(nobody, "", "Eve")).status, 403);

  const code = new URL(setupUrl).hash.slice(1);
  const replies = await Promise.all([setUp(nobody, code, "Ada"), setUp(new Client(url), code, "Bob")]);
  t.deepEqual(replies.map((it) => it.status).sort(), [200, 403]);
  t.is(replies.find((it) => it.status === 200).body.role, "admin");
  t.is((await restart()).setupUrl, undefined);
});

test("--recover gives an admin a new password, and the audit trail says so", async (t) => {
  const { setupUrl, nobody, admin } = await (await openHub(t)).restart({ recover: true });
  await nobody.post("/api/setup", { code: setupUrl.split("#")[1], name: "ada", password: NEW_PASSWORD });
  t.is(await whoIs(admin), undefined);
  t.like((await nobody.get("/api/audit")).entries[0], {
    who: "Ada",
    text: "Became an admin with the link from the hub's terminal",
  });
  t.is((await signIn(admin, "Ada", NEW_PASSWORD)).status, 200);
});

test("a session is a cookie that scripts cannot read, and ends on signing out or after 12 hours", async (t) => {
  const { nobody, desk, clock, url } = await openHub(t);
  const { headers, body } = await signIn(nobody, " DANA ", PASSWORD);
  t.regex(headers["set-cookie"][0], /; HttpOnly; SameSite=Strict$/);
  t.deepEqual(body, { id: desk.id, name: "Dana", role: "desk" });

  const copy = new Client(url, nobody.token);
  await nobody.delete("/api/session");
  t.is(await whoIs(copy), undefined);
  clock.advance(11 * 3600);
  t.truthy(await whoIs(desk));
  clock.advance(3600);
  t.is(await whoIs(desk), undefined);
});

test("guesses are throttled, also when they come at once, and an unknown name looks the same", async (t) => {
  const { nobody, admin, hub } = await openHub(t, { now: () => 1_800_000_000 });
  const guesses = await Promise.all(Array.from({ length: 8 }, () => signIn(nobody, "Theo", "a wrong guess")));
  t.deepEqual(guesses.map((it) => it.status).sort(), [401, 401, 401, 401, 401, 429, 429, 429]);
  t.like(await signIn(nobody, "Theo", PASSWORD), {
    status: 429,
    body: { error: "Too many wrong passwords. Try again in 30 seconds." },
  });
  t.deepEqual((await signIn(nobody, "Nobody", "x")).body, guesses.find((it) => it.status === 401).body);
  t.is((await admin.get("/api/audit?search=wrong")).entries.length, 5);
  hub.options.now = () => 1_800_000_030;
  t.is((await signIn(nobody, "Theo", PASSWORD)).status, 200);
});

test("a changed password needs the old one, and ends the account's other sessions", async (t) => {
  const { desk, admin, url, hub } = await openHub(t);
  const elsewhere = new Client(url, desk.token);
  desk.signInAgain();
  const change = (current, password) => desk.send("PUT", "/api/session/password", { current, password });
  t.like(await change(PASSWORD, "short"), { status: 400, body: { field: "password" } });
  t.like(await change("wrong", NEW_PASSWORD), { status: 400, body: { field: "current" } });
  t.is((await change(PASSWORD, NEW_PASSWORD)).status, 204);
  t.is(await whoIs(elsewhere), undefined);
  t.truthy(await whoIs(desk));
  t.regex(hub.db.value("SELECT password_hash FROM staff WHERE id = ?", desk.id), /^scrypt\$32768,8,3\$/);

  await admin.put(`/api/staff/${desk.id}/password`, { password: PASSWORD });
  t.is(await whoIs(desk), undefined);
});

test("a new role and a removal hold at once, and the last admin stays", async (t) => {
  const { admin, desk, treasurer } = await openHub(t);
  const message = "Ada is the only admin. Make someone else an admin first.";
  await t.throwsAsync(admin.put(`/api/staff/${admin.id}/role`, { role: "desk" }), { message });
  await t.throwsAsync(admin.delete(`/api/staff/${admin.id}`), { message });
  await t.throwsAsync(admin.post("/api/staff", { name: "THEO", role: "desk", password: PASSWORD }), {
    message: "Another account has this name.",
  });

  await admin.put(`/api/staff/${desk.id}/role`, { role: "admin" });
  await desk.delete(`/api/staff/${admin.id}`);
  t.is((await admin.send("GET", "/api/staff")).status, 401);
  t.deepEqual(await desk.get("/api/staff"), [
    { id: desk.id, name: "Dana", role: "admin", signedInAt: null, hasPassword: true },
    { id: treasurer.id, name: "Theo", role: "treasurer", signedInAt: null, hasPassword: true },
  ]);
  t.deepEqual(
    (await desk.get("/api/audit")).entries.map(({ who, text }) => `${who}: ${text}`),
    ["Dana: Removed Ada from the staff", "Ada: Changed the role of Dana to admin"],
  );
});

test("the audit trail pages, searches for plain text, and forgets an erased person", async (t) => {
  const { admin, hub } = await openHub(t);
  hub.db.transaction(() => {
    for (let n = 1; n <= 60; n++) hub.audit.add("Dana", `Added member ${n}`, `member:${n}`);
  });
  hub.audit.erase("member:1");
  const { entries, next } = await admin.get("/api/audit");
  const older = await admin.get(`/api/audit?before=${next}`);
  t.deepEqual([entries.length, older.entries.length, older.next], [50, 10, undefined]);
  t.like(older.entries.at(-1), { who: "Dana", text: "(This was about a person who has been erased.)" });
  t.is((await admin.get("/api/audit?search=MEMBER%206")).entries.length, 2);
  t.deepEqual((await admin.get("/api/audit?search=%25")).entries, []);

  hub.db.run("INSERT INTO audit VALUES (50060, 0, 'Ada', 'Much later', NULL)");
  t.deepEqual(await admin.get("/api/audit?search=member%2060"), { entries: [], next: 61 });
  t.is((await admin.get("/api/audit?search=member%2060&before=61")).entries.length, 1);
});
