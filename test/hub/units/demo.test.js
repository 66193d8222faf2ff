import { spawn } from "node:child_process";
import { readdirSync } from "node:fs";
import { fileURLToPath } from "node:url";
import test from "ava";
import { scratch } from "../../desk/site/support.js";
import { ownChild } from "../../support/child.js";
import { Client } from "../support/client.js";
import { openHub, until } from "../support/hub.js";

const WICKET = fileURLToPath(import.meta.resolve("#cli/bin/wicket"));

test("the demo needs no set-up, has members and balanced books, takes taps, and leaves nothing behind", async (t) => {
  const folder = scratch(t);
  const child = spawn(process.execPath, [WICKET, "hub", "--demo", "--listen", "127.0.0.1:0"], {
    cwd: folder,
    env: { ...process.env, TMPDIR: folder },
    stdio: ["ignore", "pipe", "inherit"],
  });
  const end = ownChild(t, child);
  let printed = "";
  child.stdout.on("data", (text) => (printed += text));
  const [, url, password] = await until(() => /listening on (\S+).*Password: +(\w+)\n/s.exec(printed));
  const admin = new Client(url);
  await admin.post("/api/session", { name: "admin", password });
  const slowly = (look) => until(() => new Promise((resolve) => setTimeout(() => resolve(look()), 250)));
  await slowly(async () =>
    (await admin.get("/api/units")).units.every(({ online, hasAllCards }) => online && hasAllCards),
  );

  const { units, cards } = await admin.get("/api/demo");
  t.deepEqual(
    [
      units
        .map(({ kind }) => kind)
        .sort()
        .join(),
      cards.length,
    ],
    ["door,door,door,till,till", 300],
  );
  const idOf = (name) => units.find((it) => it.name === name).id;
  const act = async (name, what, uid) =>
    (await admin.post("/api/demo/acts", { unit: idOf(name), act: what, uid })).events.at(-1);
  const cardIn = (state) => cards.findLast((it) => it.state === state).uid;
  t.like(await act("entrance", "tap", cardIn("active")), { reason: "ok" });
  t.like(await act("entrance", "tap", cardIn("lost")), { reason: "disabled" });
  t.like(await act("entrance", "tap"), { reason: "unknown-card" });
  t.like(await act("bar", "top-up", cardIn("active")), { outcome: "done" });
  t.like(await act("kitchen", "buy", cardIn("active")), { outcome: "done", amount: 180 });
  await t.throwsAsync(act("bar", "force"), { message: /cannot be done at a till/ });

  const { wait } = await admin.post(`/api/readers/${idOf("office")}/wait`, {});
  const issuedAt = (name, since) =>
    slowly(async () => (await admin.get(`/api/readers/${idOf(name)}/wait?wait=${since}`)).issued);
  const first = await issuedAt("office", wait);
  const second = await issuedAt("bar", (await admin.post(`/api/readers/${idOf("bar")}/wait`, {})).wait);
  t.not(second, first, "the next member gets a card of their own");
  await slowly(async () => {
    const { checking, books } = await admin.get("/api/books/findings");
    return !checking && books.balanced && books.totals.sales > 180;
  });

  t.deepEqual(await end("SIGINT"), [0, null]);
  t.deepEqual(readdirSync(folder), []);
});

test("a hub that is no demo has no simulated hand", async (t) => {
  const { admin } = await openHub(t);
  await t.throwsAsync(admin.post("/api/demo/acts", { unit: 1, act: "tap" }), { message: /no demo/ });
});
