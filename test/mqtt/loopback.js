/** What the tests with real sockets share. */

import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import Aedes from "aedes";

export { eventually } from "../support/eventually.js";

/** @param {import("node:net").Server} server @returns {Promise<number>} its port */
export async function listen(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return server.address().port;
}

export async function freePort() {
  const server = createServer();
  const port = await listen(server);
  await once(server.close(), "close");
  return port;
}

/** A broker that lets in anyone with the password "hush". `heard` holds what clients have published. */
export async function startAedes(makeServer = createServer, admits = (password) => password === "hush") {
  const aedes = new Aedes({
    authenticate: (_client, _user, password, done) => done(null, admits(String(password))),
  });
  const heard = [];
  aedes.on("publish", ({ topic, payload }, client) => client && heard.push({ topic, text: String(payload) }));
  const server = makeServer(aedes.handle);
  return {
    port: await listen(server),
    heard,
    onHeard: (listener) =>
      aedes.on("publish", ({ topic, payload }, client) => client && listener(topic, payload)),
    /** The messages on one of a unit's topics, as JSON. */
    from: (unit, kind) =>
      heard
        .filter(({ topic }) => topic === `wicket/units/${unit}/${kind}`)
        .map(({ text }) => JSON.parse(text)),
    publish: (topic, payload, retain = false) =>
      aedes.publish({ topic, payload, retain, qos: 0 }, () => undefined),
    close: () => (aedes.close(), server.close()),
  };
}

/** A certificate authority, and a certificate of its signing for 127.0.0.1. */
export function makeCertificates(cwd, name, { authorityKey = "rsa:2048", brokerKey = "rsa:2048" } = {}) {
  const request = (more) =>
    execFileSync("openssl", `req -x509 -nodes -days 2 ${more}`.split(" "), {
      cwd,
      stdio: "pipe",
    });
  const read = (file) => readFileSync(join(cwd, file), "utf8");
  request(`-newkey ${authorityKey} -subj /CN=${name} -keyout ca.key -out ca.pem`);
  request(
    `-newkey ${brokerKey} -subj /CN=broker -keyout key.pem -out cert.pem -CA ca.pem -CAkey ca.key -addext subjectAltName=IP:127.0.0.1`,
  );
  return { ca: read("ca.pem"), key: read("key.pem"), cert: read("cert.pem") };
}
