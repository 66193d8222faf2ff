/** The hub on Mosquitto, with the password and ACL files that it writes, through a restart of the broker. */

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { writeFileSync } from "node:fs";
import { userInfo } from "node:os";
import { join } from "node:path";
import { freePort } from "../../mqtt/loopback.js";
import { MOSQUITTO } from "../../mqtt/mosquitto.js";
import { reportSkipped } from "../../support/skip.js";
import { startSite } from "../site.js";
import { until } from "../support/hub.js";
import { checkRules, connectAs } from "./broker-rules.js";
import {
  ANN,
  BY_UID,
  healthOf,
  ledgerAt,
  reasonAt,
  recordsAtHub,
  setCard,
  supplyCards,
  unitsOf,
  withoutLedgerId,
} from "./support.js";
import { ownChild } from "../../support/child.js";

async function check(t) {
  const port = await freePort();
  const site = await startSite(t, { doors: [], broker: `mqtt://127.0.0.1:${port}/wicket`, ...BY_UID });
  const faults = async () => (await site.admin.get("/api/units")).faults;
  for (const name of ["front", "one", "two"]) unitsOf(site).add({ name, kind: "door" });
  unitsOf(site).add({ name: "bar", kind: "till" });
  assert.match((await faults())[0], /cannot reach the broker/);

  const { mosquittoFiles } = await site.admin.get("/api/broker");
  const config = join(site.folder, "mosquitto.conf");
  const lines = [
    `listener ${port} 127.0.0.1`,
    `password_file ${join(mosquittoFiles, "passwords")}`,
    `acl_file ${join(mosquittoFiles, "acl")}`,
  ];
  writeFileSync(config, `${[...lines, `user ${userInfo().username}`, "log_dest none"].join("\n")}\n`);
  async function startMosquitto() {
    const child = spawn(MOSQUITTO, ["-c", config], { stdio: ["ignore", "ignore", "inherit"] });
    const end = ownChild(t, child);
    await until(() => unitsOf(site).switchboard.broker.fault === undefined);
    return { end, reload: () => child.kill("SIGHUP") };
  }
  let mosquitto = await startMosquitto();
  const { one } = await checkRules(t, site);
  console.log("ok    the hub's files hold each unit to its own topics");

  const cards = supplyCards(site);
  const [front, bar] = [site.simulate("front"), site.simulate("bar")];
  await site.settled();
  site.card(ANN, { issued: true });
  assert.equal(await reasonAt(front, ANN), "ok");
  await mosquitto.end("SIGKILL");
  await until(async () => !(await healthOf(site, "front")).online);
  await bar.steps("topup 500");
  const { seq } = (await bar.tap(ANN)).at(-1);
  setCard(site, cards, ANN, false);
  mosquitto = await startMosquitto();
  await site.settled();
  assert.equal(await reasonAt(front, ANN), "disabled");
  await until(() => bar.world.controller.unit.storage.ledger.acknowledgedSeq >= seq);
  await site.restart({}, () => front.tap(ANN));
  await site.settled();
  for (const board of [front, bar])
    assert.deepEqual(recordsAtHub(site, board), withoutLedgerId(ledgerAt(board)));
  console.log("ok    a revocation and a payment get through the restarts of broker and hub");

  await site.admin.post(`/api/units/${unitsOf(site).named("one").id}/shut-out`);
  mosquitto.reload();
  await until(() =>
    connectAs(t, site, one).then(
      () => false,
      () => true,
    ),
  );
  console.log("ok    a unit that is shut out is refused once Mosquitto has reloaded");
}

if (MOSQUITTO) {
  const teardowns = [];
  try {
    await check({ teardown: (end) => teardowns.unshift(end) });
  } finally {
    for (const end of teardowns) await end();
  }
} else reportSkipped("test:mosquitto for the hub", "there is no mosquitto on PATH");
