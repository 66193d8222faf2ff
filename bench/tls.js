/** What the SDK's TLS keeps live in XS, in mcsim, with the longest keys and records that a unit takes. */

import assert from "node:assert/strict";
import { createServer } from "node:tls";
import { TLS_MEMORY } from "#sim/esp32/ram-budget";
import { Rig } from "../test/moddable/support/rig.js";
import { listen, makeCertificates } from "../test/mqtt/loopback.js";
import { atMost } from "./report.js";

const SUITES = ["ECDHE-RSA-AES128-GCM-SHA256", "ECDHE-RSA-AES128-SHA256", "AES256-SHA256"];
const SENT_BYTES = 3 * 4096;

async function rowOf(unit, { ca, key, cert }, ciphers) {
  const server = createServer({ key, cert: cert + ca, ciphers }, (socket) =>
    socket.on("error", () => undefined).once("data", () => socket.end(Buffer.alloc(SENT_BYTES))),
  );
  try {
    const peak = await unit.call("measure", { port: await listen(server), ca });
    assert.equal(peak.received, SENT_BYTES);
    const cells = Object.entries(TLS_MEMORY).flatMap(([phase, limits]) =>
      Object.entries(limits).map(([name, limit]) => atMost(limit, peak[phase][name])),
    );
    return [ciphers, ...cells];
  } finally {
    server.close();
  }
}

export async function run(report) {
  const rig = new Rig();
  try {
    const certificates = makeCertificates(rig.folder, "bench", {
      authorityKey: "rsa:4096",
      brokerKey: "rsa:4096",
    });
    const unit = await rig.launch("bench/tls-probe/manifest.json");
    await unit.feed.waitFor({ event: "ready" });
    const rows = [];
    for (const ciphers of SUITES) rows.push(await rowOf(unit, certificates, ciphers));
    report.table(["TLS adds", "Handshake: slots", "Chunk bytes", "Connected: slots", "Chunk bytes"], rows);
  } finally {
    await rig.close();
  }
}
