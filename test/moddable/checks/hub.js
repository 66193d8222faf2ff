/** The firmware on XS, with the SDK's own TLS, against the hub's embedded broker. */

import assert from "node:assert/strict";
import { mqttSettingsOf } from "#hub/units/image";
import { ownKey } from "#offline/keys";
import { openHub, until } from "../../hub/support/hub.js";
import { unitsOf } from "../../hub/units/support.js";
import { bootWithNetwork } from "../support/network.js";

export default {
  async "a unit whose clock is years out reaches the hub's broker over TLS, and is run by the hub"(rig) {
    const unit = await bootWithNetwork(rig);
    const teardowns = [];
    try {
      const site = await openHub({ teardown: (end) => teardowns.unshift(end) }, { brokerTls: 0 });
      const { hub } = site;
      const front = unitsOf(site).named("front");
      const settings = mqttSettingsOf(hub, front, "127.0.0.1");
      assert.equal(settings.tls, true);
      await unit.call("setClock", { time: "2040-01-01T00:00:00Z" });
      await unit.call("setKeys", { version: 1, own: ownKey(hub.site.siteKey, "front") });
      unitsOf(site).expectSigning(front, true);
      const { mark } = unit.feed;
      await unit.call("setMqtt", { ...settings, hub: true });
      assert.equal((await unit.feed.waitFor({ event: "mqtt" }, mark)).error, undefined);
      await until(() => unitsOf(site).isOnline(front.id));
      await site.admin.post("/api/doors/orders", { door: front.id, order: "unlock" });
      await until(() => hub.db.get("SELECT 1 FROM records WHERE json ->> 'by' = 'hub Ada'"));
    } finally {
      for (const end of teardowns) await end();
    }
  },
};
