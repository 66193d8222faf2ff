import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { z } from "zod";
import { route, upload } from "#hub/http/route";
import { createServer } from "#hub/http/server";
import { Client } from "./support/client.js";
import { PASSWORD, openHub, until } from "./support/hub.js";

test("the hub answers only to its own names", async (t) => {
  const { admin } = await openHub(t, { names: ["Hub.Club.example"] });
  const statusFor = async (host, path) => (await admin.send("GET", path, undefined, { host })).status;
  for (const path of ["/", "/api/staff"]) {
    for (const host of ["localhost:8470", "127.0.0.1", "[::1]:80", "hub.club.example"])
      t.is(await statusFor(host, path), 200, host);
    for (const host of ["other.example", "localhost.other.example", "127.0.0.1@other.example", "192.0.2.1"])
      t.is(await statusFor(host, path), 403, host);
  }
});

test("another site can link to the console, but not reach the API", async (t) => {
  const { admin, url } = await openHub(t);
  const statusFor = async (path, headers) => (await admin.send("GET", path, undefined, headers)).status;
  const foreign = [
    { origin: "null" },
    { origin: "http://127.0.0.1:1" },
    { "sec-fetch-site": "same-site" },
    { "sec-fetch-site": "cross-site" },
  ];
  for (const headers of foreign) {
    for (const path of ["/api/staff", "/%61pi/staff"]) t.is(await statusFor(path, headers), 403, path);
    t.is(await statusFor("/staff", headers), 200);
  }
  t.is(await statusFor("/api/staff", { origin: url, "sec-fetch-site": "same-origin" }), 200);
  const form = await admin.send("PUT", "/api/backups/days", { days: 1 }, { "content-type": "text/plain" });
  t.is(form.status, 415);
});

test("the console may load nothing from elsewhere, and may not be framed", async (t) => {
  const { nobody } = await openHub(t);
  const { headers, body } = await nobody.send("GET", "/members/12");
  const sources = headers["content-security-policy"].split(";").flatMap((it) => it.split(" ").slice(1));
  t.deepEqual(new Set(sources), new Set(["'none'", "'self'", "data:"]));
  t.regex(headers["content-security-policy"], /^default-src 'none';.*frame-ancestors 'none'/);
  t.like(headers, { "x-content-type-options": "nosniff", "cache-control": "no-store" });
  t.regex(body, /src="\/console\.js"/);
  t.regex((await nobody.send("GET", "/console.js")).headers["content-type"], /^text\/javascript/);
});

test("every refusal has the same form, and names its field", async (t) => {
  const { admin } = await openHub(t);
  const refusal = async (...request) => {
    const { status, body } = await admin.send(...request);
    return { status, ...body };
  };
  const site = { name: "Club", zone: "UTC" };
  t.deepEqual(await refusal("GET", "/api/nothing"), { status: 404, error: "There is no such operation." });
  t.deepEqual(await refusal("GET", "/api/backups/%zz"), { status: 400, error: "This address is not valid." });
  t.deepEqual(await refusal("PUT", "/api/site", { ...site, name: "a\nb" }), {
    status: 400,
    error: "Use one line of ordinary characters.",
    field: "name",
  });
  t.like(await refusal("PUT", "/api/site", { ...site, zone: "Europe/Atlantis" }), {
    status: 400,
    field: "zone",
  });
  t.like(await refusal("PUT", "/api/site", { ...site, currency: "=1+1" }), {
    status: 400,
    field: "currency",
  });
  t.deepEqual(await refusal("PUT", "/api/site", { ...site, name: "x".repeat(8_000_000) }), {
    status: 413,
    error: "This is over the limit of 256 KiB.",
  });
});

test("a route keeps to its own limits, and its change and its audit entry stand or fall together", async (t) => {
  const { hub, admin, desk } = await openHub(t);
  const server = await createServer(hub, {
    "POST /api/file": route({
      roles: ["admin"],
      body: upload(2048),
      reply: z.number(),
      perMinute: 4,
      handle({ body }) {
        hub.audit.add("Test", "the change");
        return body.length;
      },
      audit(_call, length) {
        if (length === 1) throw new Error("a secret detail");
        return "Sent a file";
      },
    }),
  });
  t.teardown(() => server.close());
  const url = await server.listen({ host: "127.0.0.1", port: 0 });
  const send = ({ token }, length) => new Client(url, token).send("POST", "/api/file", Buffer.alloc(length));
  t.like(await send(admin, 2048), { status: 200, body: 2048 });
  t.like(await send(admin, 2049), { status: 413, body: { error: "This is over the limit of 2 KiB." } });
  t.like(await send(desk, 2049), { status: 403, body: { error: "Only the admin may do this." } });
  const failed = await send(admin, 1);
  t.is(failed.status, 500);
  t.notRegex(failed.body.error, /secret/);
  await until(async () => (await send(admin, 2049)).status === 429);
  t.deepEqual(
    hub.audit.page(2).entries.map((it) => it.text),
    ["Sent a file", "the change"],
  );
  t.is(hub.db.value("SELECT count(*) FROM audit WHERE who = 'Test'"), 1);
});

test("with a certificate of its own the hub serves HTTPS, keeps the certificate, and marks its cookie", async (t) => {
  const first = await openHub(t, { tls: "own" });
  const { nobody, url, folder, fingerprint } = await first.restart();
  t.is(fingerprint, first.fingerprint);
  t.regex(url, /^https:/);
  nobody.ca = readFileSync(join(folder, "hub/certificate.pem"));
  const { headers } = await nobody.send("POST", "/api/session", { name: "Ada", password: PASSWORD });
  t.regex(headers["set-cookie"][0], /; Secure;/);
});

test("a damaged certificate of its own does not keep the hub from starting", async (t) => {
  const first = await openHub(t, { tls: "own" });
  const path = join(first.folder, "hub/certificate.pem");
  const { fingerprint } = await first.restart({}, () =>
    writeFileSync(path, readFileSync(path).subarray(0, -80)),
  );
  t.not(fingerprint, first.fingerprint);
});
