import test from "ava";
import { ALICE, BOB, Site, door } from "../support/site.js";

for (const trust of ["uid", "secure"]) {
  test(`${trust}: a listed card opens the lock for 5 s, and a stranger's does not`, (t) => {
    const site = door(trust);
    const granted = site.play("tap alice; wait 5s");
    t.like(granted.of("access"), [{ uid: ALICE, granted: true, reason: "ok" }]);
    t.is(granted.unlockMs, 5000);
    const refused = site.play("tap bob; revoke alice; tap alice");
    t.deepEqual([refused.reasons, refused.relay], [["unknown-card", "disabled"], []]);
  });

  test(`${trust}: a card left on the reader counts once, whatever befalls the reader`, (t) => {
    const site = door(trust);
    const faults =
      "reader reset; wait 6s; reader hang; wait 6s; reader unplug; wait 3s; reader plug; wait 6s";
    const events = site.play(
      `put alice; wait 8s; enrol bob; ${faults}; power cut; wait 2s; noise 0.01; wait 30s; noise 0; wait 2d; take alice`,
    );
    t.deepEqual([events.reasons, events.relay], [["ok"], [true, false]]);
    t.deepEqual(site.play("wait 300ms; tap alice").reasons, ["ok"]);
  });

  for (const badFrame of ["status", "nak", "silence"]) {
    test(`${trust}: with noise 0.01 each two-second tap is served once (a bad frame gets ${badFrame})`, (t) => {
      const site = door(trust, { reader: { badFrame } });
      site.play("noise 0.01");
      for (let tap = 0; tap < 25; tap++)
        t.deepEqual(site.play("tap alice 2s; wait 2s").reasons, ["ok"], `tap ${tap}`);
      t.true(site.world.toHost.faults > 100);
    });
  }
}

test("the record is in flash before the relay moves, and the beep comes after", (t) => {
  const site = door();
  const order = [];
  site.world.esp32.onFlash = (operation, partition) => operation === "write" && order.push(partition);
  site.world.listen(({ event }) => ["relay", "buzzer"].includes(event) && order.push(event));
  site.play("tap alice");
  t.deepEqual([...new Set(order)], ["ledger", "relay", "buzzer"]);
});

test("granted, denied and fault sound and look different, on the reader and on the pins", (t) => {
  const site = door("secure");
  site.call("setKeys", { version: 1 });
  const { esp32 } = site.world;
  const { onOutput } = esp32;
  const observe = (steps) => {
    const pulses = { buzzer: 0, led: 0 };
    esp32.onOutput = (name, value) => (onOutput(name, value), name in pulses && (pulses[name] += value));
    const events = site.play(`${steps}; wait 2s`);
    const [{ onMs, count }] = events.of("buzzer");
    t.is(site.world.reader.led, "high");
    return [
      onMs,
      count,
      events.of("led").filter(({ state }) => state === "low").length,
      pulses.buzzer,
      pulses.led,
    ];
  };
  t.deepEqual(observe("tap alice 2s"), [600, 1, 2, 1, 2]);
  t.deepEqual(observe("tap bob 2s"), [60, 3, 3, 3, 3]);
  t.deepEqual(observe("trust uid; tap alice 2s"), [120, 1, 1, 1, 1]);
});

test("a card that flickers at the edge of the field counts once", (t) => {
  const site = door();
  const flicker = [10, 40, 90, 150, 200].map((ms) => `tap alice 600ms; wait ${ms}ms`).join(";");
  t.deepEqual(site.play(flicker).reasons, ["ok"]);
});

test("a tap cut short by a reader's outage, or by its own refusal, does not swallow the next", (t) => {
  t.deepEqual(door().play("tap alice; reader hang; wait 1s; tap alice 4s").reasons, ["ok", "ok"]);
  t.deepEqual(door().play("tap bob 100ms; wait 300ms; tap bob").reasons, ["unknown-card", "unknown-card"]);
});

test("a reader that gives other statuses than expected is still served, and still maintained", (t) => {
  const site = door();
  const { toHost, reader } = site.world;
  const send = toHost.send.bind(toHost);
  let [code, statusFor] = [0, (command, status) => (command === 0x45 ? 255 : status === 1 ? 30 : status)];
  reader.intercept = (command) => void ({ code } = command);
  toHost.send = (frame) => {
    const status = frame.length > 1 && statusFor(code, frame[1]);
    return send(status ? [frame[0], status, 0, frame[0] ^ status, 3] : frame);
  };
  const events = site.play("tap alice; wait 1s; tap alice; wait 1s");
  t.deepEqual([events.reasons, events.alarms], [["ok", "ok"], []]);
  for (let i = 0; i < 300; i++) site.call("putCard", { uid: (0x10000000 + i).toString(16) });
  statusFor = (command, status) => (command === 0x71 ? 11 : status);
  t.deepEqual(site.play("tap alice 5s").reasons, ["unreadable"]);
});

test("a long wait on a noisy line raises no alarm", (t) => {
  t.deepEqual(door().play("noise 0.01; wait 2d").alarms, []);
});

test("the next person is served at once", (t) => {
  t.deepEqual(door().play("tap bob 300ms; tap alice 300ms; tap bob 300ms").reasons, [
    "unknown-card",
    "ok",
    "unknown-card",
  ]);
});

test("two cards at once are refused, once, and taking a wallet away opens nothing", (t) => {
  const site = door();
  const events = site.play("put alice; put bob; wait 3s; take bob; wait 300ms; take alice; wait 1s");
  t.deepEqual([events.reasons, events.relay], [["several-cards"], []]);
  t.deepEqual(site.play("put alice; put bob; wait 1s; take bob; wait 1s").reasons, ["several-cards", "ok"]);
});

test("a second card beside a resting one is refused at every phase, never served in turns with it", (t) => {
  const site = door();
  site.play("enrol bob; put alice; wait 2s");
  for (let ms = 0; ms < 70; ms += 3) {
    t.deepEqual(site.play(`wait ${ms}ms; tap bob 400ms; wait 800ms`).reasons, ["several-cards"], `${ms} ms`);
  }
});

test("7-byte UIDs and phones are unsupported, and cannot be enrolled", (t) => {
  const site = door();
  const events = site.play("card long 04A1B2C3D4E5F6; card phone 08123456; tap long 3s; tap phone");
  t.deepEqual(events.reasons, ["unsupported-card", "unsupported-card"]);
  t.throws(() => site.play("enrol long"), { message: /7-byte UID/ });
  t.throws(() => site.call("putCard", { uid: "08123456" }), { message: /random UID/ });
});

test("a UID that noise has made up, past the checksum, does not open the door", (t) => {
  const site = door();
  site.play("card twin 1BEC06ED; noise 0.05; wait 1s; noise 0; wait 1s");
  const { toHost } = site.world;
  const send = toHost.send.bind(toHost);
  let forged = 0;
  toHost.send = (bytes) => {
    const isUid = bytes.length === 9 && bytes[3] === 0x1b && forged++ === 0;
    return send(isUid ? Array.from(bytes, (byte, i) => (i === 5 || i === 6 ? byte ^ 1 : byte)) : bytes);
  };
  t.deepEqual(site.play("tap twin").reasons, ["unknown-card"]);
  t.true(forged > 1);
});

test("the door works with each model, and however the reader behaves", (t) => {
  const behaviours = [
    { model: "rs232" }, { model: "usb" }, { strict: false }, { buzzerBlocks: true }, { wrongKeyStatus: 1 },
    { cardNakGives6: true }, { wrongAck: "ignore" }, { ackDelayUs: 19_000, replyDelayUs: 290_000, resultDelayUs: 44_000 },
  ]; // prettier-ignore
  for (const reader of behaviours) {
    const site = door("secure", { reader, trace: true });
    const events = site.play(`card blank ${ALICE}; tap alice 8s; wait 3s; tap blank 8s; wait 3s; tap bob 3s`);
    t.deepEqual(events.reasons, ["ok", "not-genuine", "unknown-card"], JSON.stringify(reader));
    t.deepEqual([...events.of("violation"), ...events.of("alarm")], []);
  }
});

test("the list and the ledger survive a power cut, which is recorded", (t) => {
  const site = door();
  t.deepEqual(site.play("tap alice; power cut; tap alice").reasons, ["ok", "ok"]);
  t.deepEqual(
    site.records.map(({ seq, type }) => `${seq} ${type}`),
    ["1 boot", "2 admin", "3 access", "4 boot", "5 access"],
  );
});

test("with the power cut at each millisecond of a tap, the relay never moves without a record", (t) => {
  const site = door();
  for (let ms = 0; ms < 80; ms++) site.play(`put alice; wait ${ms}ms; power cut; take alice; wait 500ms`);
  const opened = site.events.filter(({ event, on }) => event === "relay" && on).length;
  const records = site.records;
  t.true(opened > 20 && records.filter(({ granted }) => granted).length >= opened);
  t.deepEqual(
    records.map(({ seq }) => seq),
    records.map((_, index) => index + 1),
  );
});

test("an imported UID that had lost its zeros is bound to the first card that matches it", (t) => {
  const readings = ["0EB6681B", "EB06681B", "EB66081B", "EB66810B"];
  const list = () => readings.map((uid) => ({ uid, name: "Ada", enabled: true, unbound: true }));
  const site = new Site({ settings: { trust: "uid" } }, { list });
  const events = site.play("import backup.json; card ada EB66081B; card other 0EB6681B; tap ada; tap other");
  t.deepEqual(events.reasons, ["ok", "unknown-card"]);
  t.deepEqual(site.call("listCards").cards, [{ uid: "EB66081B", name: "Ada", enabled: true }]);
  t.like(
    site.records.find(({ action }) => action === "card-bound"),
    { uid: "EB66081B" },
  );
});

test("a grant that was prepared before its UID came is stored with that UID, also as the second or the sector changes", (t) => {
  const site = door("uid", { rtc: true });
  site.play("clock 2027-01-01T12:00:00Z; enrol bob");
  const uids = Array.from({ length: 500 }, (_, tap) => (tap % 2 ? BOB : ALICE));
  for (const uid of uids) site.play(`tap ${uid === BOB ? "bob" : "alice"} 137ms`);
  site.play("power cut; wait 2s");
  const stored = site.records.filter(({ type, granted }) => type === "access" && granted);
  t.deepEqual(
    stored.map(({ uid }) => uid),
    uids,
  );
});
