import { once } from "node:events";
import { existsSync, readdirSync, statSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import test from "ava";
import { initSite } from "#desk/site/init";
import { readSite } from "#desk/site/site";
import { scratch, wicket } from "../support/command.js";
import { spawnHub } from "./support/process.js";

test("wicket hub in an empty folder makes a site, keeps a second hub out, and stops cleanly", async (t) => {
  const cwd = scratch(t);
  const { admin, end, said } = await spawnHub(t, [], { cwd });
  t.regex(said(), /Open this link .*\n {2}http:\/\/127\.0\.0\.1:\d+\/setup#\w{24}\n/);
  await admin.put("/api/site", { name: "Club", zone: "Europe/London", currency: "GBP" });
  t.like(readSite(cwd), { books: { currency: "GBP" } });
  t.deepEqual(readSite(cwd).units, []);

  const second = await wicket(["hub", "--listen", "127.0.0.1:0"], { cwd });
  t.is(second.code, 1);
  t.regex(second.stderr, /^error: another hub is using /);
  t.is((await admin.get("/api/staff")).length, 1);

  t.deepEqual(await end("SIGTERM"), [0, null]);
  t.deepEqual(readdirSync(join(cwd, "hub")).sort(), ["hub.db", "reserve"]);
  t.is(statSync(join(cwd, "hub")).mode & 0o777, 0o700);
});

test("wicket hub makes no site among other files, and listens on loopback unless told otherwise", async (t) => {
  const cwd = scratch(t, { "letter.txt": "Dear all" });
  await spawnHub(t, [], { cwd });
  t.deepEqual(readdirSync(cwd).sort(), ["letter.txt", "wicket-site"]);
  t.true(existsSync(join(cwd, "wicket-site/site.key")));
  t.regex(
    (await wicket(["hub", "--help"])).stdout,
    /--listen <HOST:PORT> [^(]*\(default:\s+127\.0\.0\.1:8470\)/,
  );
});

test("wicket hub ends with a remedy if either of its ports is taken", async (t) => {
  const cwd = scratch(t);
  initSite(cwd, "UTC0");
  const other = createServer().listen(0, "127.0.0.1");
  t.teardown(() => other.close());
  await once(other, "listening");
  const [taken, free] = [`127.0.0.1:${other.address().port}`, "127.0.0.1:0"];
  for (const [listen, brokerListen] of [
    [taken, free],
    [free, taken],
  ]) {
    const { code, stderr } = await wicket(["hub", "--listen", listen, "--broker-listen", brokerListen], {
      cwd,
    });
    t.is(code, 2);
    t.regex(stderr, listen === taken ? /^error: .*--listen.*\n$/ : /^error: .*--broker-listen.*\n$/);
  }
});

test("wicket hub names what is wrong with a certificate", async (t) => {
  const cwd = scratch(t, { "cert.pem": "not one" });
  const { code, stderr } = await wicket(["hub", "--cert", "cert.pem"], { cwd });
  t.is(code, 2);
  t.regex(stderr, /^error: --cert and --key need a certificate and its own key/);
  t.deepEqual(readdirSync(cwd), ["cert.pem"]);
});
