/** What both brokers must allow and refuse. */

import assert from "node:assert/strict";
import mqtt from "mqtt";
import { accountOf } from "#hub/broker/broker";
import { until } from "../support/hub.js";
import { unitsOf } from "./support.js";

export async function connectAs(t, site, { user, password, clientId, clean = true }) {
  const { port, ca } = unitsOf(site).switchboard.broker.endpoint;
  const options = { host: "127.0.0.1", port, username: user, password, clientId, clean, reconnectPeriod: 0 };
  const client = await mqtt.connectAsync(
    { ...options, ...(ca && { protocol: "mqtts", ca }) },
    undefined,
    false,
  );
  t.teardown(() => client.endAsync(true));
  client.heard = [];
  client.on("message", (topic, payload) => client.heard.push(`${topic} ${payload}`));
  return client.on("error", () => {});
}

/** The site has the doors "one" and "two", with no board running as either. */
export async function checkRules(t, site) {
  const [one, two] = ["one", "two"].map((name) => accountOf(site.hub, unitsOf(site).named(name)));
  const { desk } = await site.admin.get("/api/broker/accounts");
  await assert.rejects(connectAs(t, site, { ...one, password: two.password }));
  await assert.rejects(connectAs(t, site, {}));

  const watcher = await connectAs(t, site, desk);
  await watcher.subscribeAsync(["wicket/units/one/#", "wicket/units/two/#", "wicket/list/#"]);
  for (const topic of [
    "wicket/units/two/state",
    "wicket/units/two/request",
    "wicket/units/one/request",
    "wicket/list/head",
  ]) {
    const client = await connectAs(t, site, one);
    // One broker drops the message, and the other hangs up.
    await new Promise((resolve) =>
      client.once("close", resolve).publish(topic, "forbidden", { qos: 1 }, resolve),
    );
    await client.endAsync(true);
  }
  const client = await connectAs(t, site, one);
  await client.subscribeAsync("wicket/#");
  await client.publishAsync("wicket/units/one/tap", "allowed");
  await until(() => watcher.heard.includes("wicket/units/one/tap allowed"));
  assert.deepEqual(
    watcher.heard.filter((line) => line.endsWith("forbidden")),
    [],
  );

  for (const name of ["two", "one"])
    await watcher.publishAsync(`wicket/units/${name}/command`, "order", { qos: 1 });
  await until(() => client.heard.includes("wicket/units/one/command order"));
  assert.deepEqual(
    client.heard.filter((line) => line.includes("/two/")),
    [],
  );
  return { one, two, client };
}
