/** TLS for the console and for both kinds of broker, and the command line beside the hub's broker. */

import { X509Certificate } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { connect, createServer } from "node:tls";
import { once } from "node:events";
import test from "ava";
import { AUTHORITY_FILE, Authority } from "#hub/broker/authority";
import { createTlsListener } from "#hub/broker/tls-listener";
import { restoreBackup } from "#hub/backup/restore";
import { accountOf } from "#hub/broker/broker";
import { listen, makeCertificates, startAedes } from "../../mqtt/loopback.js";
import { scratch, wicket } from "../../support/command.js";
import { addMember } from "../people/support.js";
import { startSite } from "../site.js";
import { Client } from "../support/client.js";
import { until } from "../support/hub.js";
import { spawnHub } from "../support/process.js";
import { connectAs } from "./broker-rules.js";
import { ANN, BY_UID, freshBoard, unitsOf, untilOnline } from "./support.js";

test("--cert and --key serve the console, and a key of another certificate is refused", async (t) => {
  const cwd = scratch(t);
  const { ca } = makeCertificates(cwd, "club");
  const { url, admin } = await spawnHub(t, ["--cert", "cert.pem", "--key", "key.pem"], { cwd, ca });
  t.regex(url, /^https:/);
  t.is((await admin.get("/api/staff")).length, 1);
  await t.throwsAsync(new Client(url).get("/api/session"), { message: /certificate/ });
  const { stderr } = await wicket(["hub", "--cert", "cert.pem", "--key", "ca.key"], { cwd });
  t.regex(stderr, /need a certificate and its own key/);
});

test("--broker mqtts:// reaches only the broker that --broker-ca has signed", async (t) => {
  const cwd = scratch(t);
  writeFileSync(join(cwd, "other.pem"), makeCertificates(cwd, "other").ca);
  const { key, cert } = makeCertificates(cwd, "club");
  const broker = await startAedes((handle) => createServer({ key, cert }, handle));
  t.teardown(broker.close);
  const start = (ca) =>
    spawnHub(t, ["--broker", `mqtts://hub@127.0.0.1:${broker.port}`, "--broker-ca", ca], {
      cwd,
      env: { WICKET_MQTT_PASSWORD: "hush" },
    });
  const wrong = await start("other.pem");
  await until(() => /Cannot use the broker .*certificate/.test(wrong.said()));
  await wrong.end("SIGTERM");
  const right = await start("ca.pem");
  await until(() => /Connected to the broker/.test(right.said()));
  t.deepEqual((await right.admin.get("/api/units")).faults, []);
});

test("a board gets the certificate of a broker with TLS, and no image is made without it", async (t) => {
  const { ca, key, cert } = makeCertificates(scratch(t), "club");
  const broker = await startAedes(
    (handle) => createServer({ key, cert }, handle),
    () => true,
  );
  t.teardown(broker.close);
  const site = await startSite(t, { broker: `mqtts://127.0.0.1:${broker.port}`, brokerCa: ca });
  t.like(await site.units.front.call("getMqtt"), { tls: true, connected: true });
  await site.restart({ brokerCa: undefined });
  await t.throwsAsync(site.admin.post(`/api/units/${site.units.front.id}/image`, { host: "127.0.0.1" }), {
    message: /--broker-ca/,
  });
});

test("with --broker-tls, boards from an image and from the network use it, also after a restore", async (t) => {
  const site = await startSite(t, { brokerTls: 0 });
  const { board, ...address } = await freshBoard(t, site);
  const { id } = await site.admin.post("/api/units", { name: "back", kind: "door", board: address });
  await untilOnline(site, "back");
  for (const it of [site.units.front, board])
    t.like(await it.call("getMqtt"), { tls: true, connected: true });
  await t.throwsAsync(site.admin.post(`/api/units/${id}/image`, { host: "hub.example" }), {
    message: /--name hub\.example/,
  });
  const file = join(scratch(t, { backup: (await site.admin.send("GET", "/api/backup")).bytes }), "backup");
  await site.restart({}, () => {
    writeFileSync(join(site.folder, AUTHORITY_FILE), "damaged");
    t.throws(() => new Authority(site.folder), { message: /take it from a backup/ });
    return restoreBackup(file, site.folder);
  });
  await site.admin.post("/api/backups/reviewed");
  await t.notThrowsAsync(site.settled());
});

test("the broker's certificate follows the computer's addresses", async (t) => {
  const [authority, names] = [new Authority(scratch(t)), ["localhost"]];
  const server = createTlsListener({ authority, names: () => [...names] }, 60_000, (socket) => socket.end());
  t.teardown(() => server.close());
  const port = await listen(server);
  names.push("127.0.0.1");
  const socket = connect({ host: "127.0.0.1", port, ca: authority.certificate }).resume();
  await once(socket, "secureConnect");
  t.is(new X509Certificate(socket.getPeerCertificate().raw).checkIP("127.0.0.1"), "127.0.0.1");
});

test("wicket list publish uses the hub's broker, and reaches no unit that the hub runs", async (t) => {
  const site = await startSite(t, { brokerTls: 0, ...BY_UID });
  await addMember(site, { name: "Ann" }, ANN);
  const { port, ca } = unitsOf(site).switchboard.broker.endpoint;
  const { desk } = await site.admin.get("/api/broker/accounts");
  const cwd = scratch(t, { secret: desk.password, wrong: "a guess", "ca.pem": ca });
  const publish = (secret) =>
    wicket(
      ["list", "publish", `mqtts://${desk.user}@127.0.0.1:${port}`, "--site", site.folder].concat(
        `--ca ca.pem --password-file ${secret}`.split(" "),
      ),
      { cwd },
    );
  t.regex((await publish("wrong")).stderr, /password/);
  await site.settled();
  const { listVersion } = await site.units.front.call("getMqtt");
  const { code, stdout, stderr } = await publish("secret");
  t.is(code, 0, stderr);
  t.regex(stdout, /1 card/);
  await site.settled();
  t.like(await site.units.front.call("getMqtt"), { listVersion });

  site.units.front.stop();
  const client = await connectAs(t, site, accountOf(site.hub, unitsOf(site).named("front")));
  await client.subscribeAsync("wicket/#");
  await until(() => client.heard.some((line) => /list\/head /.test(line)));
});
