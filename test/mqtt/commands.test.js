import test from "ava";
import { VERSION } from "#src/version";
import { ConnectedSite, topicOf } from "./support.js";

const unlocks = (site) => site.recorded({ action: "remote-unlock" }).length;
const unlock = (site) => ({ command: "unlock", ticket: site.state.ticket });

test("commands are off until they are enabled", (t) => {
  const site = new ConnectedSite();
  t.is(site.state.ticket, null);
  t.like(site.command(unlock(site)), { ok: false, code: "disabled" });
  t.is(unlocks(site), 0);
});

test("a command works once: not repeated, not late, and not after a restart or a new connection", (t) => {
  const site = new ConnectedSite({ commands: true });
  const first = unlock(site);
  t.like(site.command(first), { ok: true, ticket: first.ticket, nextTicket: site.state.ticket });
  t.false(site.state.locked);
  t.is(site.command(first).code, "stale");
  t.is(site.command({ command: "unlock" }).code, "stale");
  for (const delay of [() => site.pass(41_000), () => site.restart(), () => site.broker.hangUp()]) {
    const unused = unlock(site);
    delay();
    site.pass(3000);
    t.is(site.command(unused).code, "stale");
  }
  t.true(site.state.locked);
  t.deepEqual(
    site.recorded({ action: "remote-unlock" }).map(({ by }) => by),
    ["mqtt"],
  );
});

test("a ticket outlasts its renewal by a moment", (t) => {
  const site = new ConnectedSite({ commands: true });
  const request = unlock(site);
  site.until(() => site.state.ticket !== request.ticket);
  t.true(site.command(request).ok);
});

test("a retained command is not obeyed, though it comes live with no flag and a good ticket", (t) => {
  const site = new ConnectedSite({ commands: true });
  t.like(site.command(unlock(site), true), { ok: false, code: "retained" });
  site.restart();
  t.is(unlocks(site), 0);
  t.true(site.command(unlock(site)).ok);
  t.is(unlocks(site), 1);
});

test("a command that a slow broker holds up is dropped", (t) => {
  const site = new ConnectedSite({ commands: true });
  site.broker.condition = "deaf";
  site.command(unlock(site));
  site.pass(6000);
  site.broker.condition = "up";
  for (let id = 1; id < 40; id++) site.broker.sendRaw(Uint8Array.of(0x90, 3, 0, id, 0));
  site.pass(1000);
  t.is(unlocks(site), 0);
});

test("what is no command gets a reason", (t) => {
  const site = new ConnectedSite({ commands: true });
  const { ticket } = site.state;
  for (const request of ["UNLOCK", "null", '{"on":{"on":1}}', '{"\\u006fn":1}', { ticket, other: 1 }])
    t.regex(site.command(request).error, /one flat JSON object/);
  t.regex(site.command({ command: "setKeys", ticket }).error, /command must be one of/);
  t.true(site.command({ command: "lockdown", on: true, ticket }).ok);
  t.regex(site.command(unlock(site)).error, /lockdown/);
});

test("a sale that is repeated charges once", (t) => {
  const site = new ConnectedSite({ commands: true }, { settings: { mode: "till" } });
  site.steps("card ann 1BEC07EC", "enrol ann", "topup 1000", "tap ann", "wait 1s");
  const sale = { command: "sale", amount: 250, ticket: site.state.ticket };
  t.like(site.command(sale), { ok: true, result: { outcome: "waiting" } });
  site.steps("tap ann", "wait 1s");
  t.is(site.command(sale).code, "stale");
  site.steps("tap ann", "wait 1s");
  const taps = site.heard("tap").map((tap) => `${tap.event_type} ${tap.balance}`);
  t.deepEqual(taps, ["paid 1000", "paid 750", "checked 750"]);
});

test("with money, a command has a cashier's rights, and is told when the till is busy", (t) => {
  const site = new ConnectedSite({ commands: true }, { settings: { mode: "till" } });
  const send = (fields) => site.command({ ...fields, ticket: site.state.ticket });
  t.is(send({ command: "payout", all: true }).code, "forbidden");
  t.is(send({ command: "transfer", lostUid: "1BEC07EC", amount: 5 }).code, "forbidden");
  site.steps("set cashierPayouts on");
  t.like(send({ command: "payout", all: true, caller: "kiosk" }), { result: { outcome: "waiting" } });
  t.is(send({ command: "sale", amount: 5 }).code, "till-busy");
});

function entitiesOf({ broker }) {
  const configs = [...broker.retained].filter(([topic]) => topic.startsWith("homeassistant/"));
  return Object.fromEntries(configs.map(([topic, text]) => [topic.split("/")[3], JSON.parse(text)]));
}

/** What Home Assistant sends, for the little of Jinja that the command templates use. */
function templateOf(site, id, value) {
  const { command_template: template } = entitiesOf(site)[id];
  return template
    .replace(/\{% if value >= 1 %\}(.*)\{% else %\}(.*)\{% endif %\}/, value >= 1 ? "$1" : "$2")
    .replace("{{ 60 * (value | int) }}", 60 * value)
    .replace("{{ value }}", value);
}

test("Home Assistant finds each entity, and its lock unlocks", (t) => {
  const site = new ConnectedSite({ commands: true });
  const entities = entitiesOf(site);
  const shared = ["reader", "list", "clone", "storage", "ledger-filling", "tap"];
  t.deepEqual(
    Object.keys(entities).sort(),
    [
      ...shared,
      "lock",
      "unlock-for",
      "command",
      "last-command",
      "door",
      "lockdown",
      "forced",
      "held-open",
      "fire",
    ].sort(),
  );
  for (const [id, entity] of Object.entries(entities)) {
    t.like(entity, { unique_id: `wicket_front_${id}`, availability_topic: topicOf("availability") });
    for (const [, name] of JSON.stringify(entity).matchAll(/value_json\.(\w+)/g))
      t.true(entity.state_topic === topicOf("result") || name in site.state, name);
  }
  const { lock } = entities;
  t.deepEqual(site.state.firmware, { version: VERSION, layout: "4mb" });
  t.like(lock.device, { sw_version: VERSION, hw_version: "4mb" });
  t.true(site.command(templateOf(site, "lock", lock.payload_unlock)).ok);
  site.steps("door open", "wait 500ms");
  t.like(site.state, { locked: false, open: true });
  site.steps("door close", "wait 1s", "door open", "reader unplug", "wait 20s");
  t.like(site.state, { locked: true, reader: "down", alarms: ["forced", "reader-down"] });
  site.steps("mode till", "wait 10s");
  t.deepEqual(Object.keys(entitiesOf(site)), shared);
});

test("Home Assistant unlocks for a time and locks, with tickets that reach none of its states", (t) => {
  const site = new ConnectedSite({ commands: true });
  const press = (id, value) => (site.pass(500), site.command(templateOf(site, id, value)));
  site.spareTheReader();
  const old = templateOf(site, "lock", "unlock");
  site.pass(100_000);
  t.is(site.command(old).code, "stale");
  const hour = templateOf(site, "unlock-for", 60);
  t.deepEqual([site.command(hour).ok, site.command(hour).code], [true, "stale"]);
  site.pass(90_000);
  t.like(site.state, { locked: false, unlockedMinutes: 59 });
  for (const lockNow of [() => press("lock", "lock"), () => press("unlock-for", 0)]) {
    t.true(press("unlock-for", entitiesOf(site)["unlock-for"].max).ok);
    t.true(lockNow().ok);
    t.like(site.state, { locked: true, unlockedMinutes: 0 });
  }
  for (const entity of Object.values(entitiesOf(site)))
    t.notRegex(JSON.stringify({ ...entity, command_template: "" }), /ticket|json_attributes/);
});

test("Home Assistant is told why an unlock was refused", (t) => {
  const site = new ConnectedSite();
  const { command, "last-command": last } = entitiesOf(site);
  t.deepEqual([command.state_topic, last.state_topic], [topicOf("result"), topicOf("result")]);
  const press = () => site.command(templateOf(site, "lock", "unlock"));
  t.like(press(), { ok: false, error: 'commands are off: set "commands" in the MQTT settings' });
  site.call("setMqtt", { commands: true });
  site.call("setLockdown", { on: true });
  site.pass(3000);
  t.like(press(), { ok: false, command: "unlock", error: "the door is in lockdown: end that first" });
});

test("every tap is an event, a stranger's too, and a backlog is none", (t) => {
  const site = new ConnectedSite();
  const name = '{{ 7*7 }} "Zoë" #';
  site.call("putCard", { uid: "1BEC07EC", name });
  site.steps("card ann 1BEC07EC", "card bob 2BEC07EC", "tap ann", "wait 1s", "tap bob", "wait 1s");
  site.broker.condition = "down";
  site.broker.hangUp();
  site.steps("tap ann", "wait 1s");
  site.broker.condition = "up";
  site.until(() => site.heard("ledger").filter(({ type }) => type === "access").length === 3);
  t.like(site.heard("tap"), [
    { event_type: "granted", uid: "1BEC07EC", name },
    { event_type: "stranger", uid: "2BEC07EC", reason: "unknown-card" },
  ]);
  t.is(site.heard("tap").length, 2);
  t.false(site.broker.retained.has(topicOf("tap")));
});
