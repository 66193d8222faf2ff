import test from "ava";
import { READ, door, loseReplies } from "../support/site.js";

const [SELECT, HALT] = [0x43, 0x45];

function machine(relayMode, trust = "uid") {
  const site = door(trust, { rtc: true });
  site.play(`set relayMode ${relayMode}`);
  return site;
}

for (const trust of ["uid", "secure"]) {
  test(`toggle (${trust}): a tap starts it and the next stops it, but a stranger's does neither`, (t) => {
    const site = machine("toggle", trust);
    t.deepEqual(site.play("tap bob; tap alice; wait 1h; tap bob; wait 1s").relay, [true]);
    t.deepEqual(site.play("put alice; wait 1m; take alice; wait 1s").relay, [false]);
  });

  test(`present (${trust}): it runs for as long as the card lies there`, (t) => {
    const site = machine("present", trust);
    t.deepEqual(site.play("put alice; wait 10m").relay, [true]);
    t.deepEqual(site.play("take alice; wait 500ms").relay, [false]);
  });
}

test("the card that started it stops it even once revoked, and so does any granted card", (t) => {
  t.deepEqual(machine("toggle").play("tap alice; revoke alice; wait 1s; tap alice").relay, [true, false]);
  t.deepEqual(machine("toggle").play("enrol bob; tap alice; tap bob").relay, [true, false]);
});

test("another card cannot keep it running in the operator's place", (t) => {
  const site = machine("present");
  t.deepEqual(site.play("put alice; wait 1s; put bob; wait 1s; take alice; wait 5s").relay, [true, false]);
});

for (const mode of ["toggle", "present"]) {
  test(`${mode}: it never starts by itself after a power cut, however briefly the card had been there`, (t) => {
    for (const ms of [0, 30, 100, 400, 1500, 10_000]) {
      const site = machine(mode, "secure");
      site.play(`put alice; wait ${ms}ms`);
      t.false(site.play("power cut; wait 1m").relay.includes(true), `${ms} ms`);
      t.deepEqual(site.play("take alice; wait 3s; put alice; wait 1s").relay, [true]);
    }
  });

  test(`${mode}: what stops it leaves it stopped, with the card still on the reader`, (t) => {
    for (const stop of [
      "button",
      "lock",
      "lockdown on; lockdown off",
      "fire on; fire off",
      "reader unplug; wait 5s; reader plug",
    ]) {
      t.deepEqual(machine(mode).play(`put alice; wait 300ms; ${stop}; wait 1m`).relay, [true, false], stop);
    }
  });

  test(`${mode}: no button, fire input, schedule or administrator starts it, in a boot either`, (t) => {
    const site = machine(mode);
    const schedule = "schedule open Mon-Sun 00:00-23:59; set unlockSchedule open; clock 2027-01-04T10:00:00Z";
    const events = site.play(
      `${schedule}; button; fire on; tap alice; power cut; wait 300ms; button; wait 5s`,
    );
    t.deepEqual([events.relay, events.reasons], [[], ["fire"]]);
    for (const step of ["unlock", "unlock for 1m"]) t.throws(() => site.play(step), { message: /machine/ });
  });
}

const LOSSES = {
  damaged: (settings) => (settings[Buffer.from(settings).lastIndexOf("relayMode")] ^= 1),
  erased: (settings) => settings.fill(0xff),
};

for (const [loss, lose] of Object.entries(LOSSES)) {
  test(`with its settings ${loss} it stays a machine, even once another setting has been stored`, (t) => {
    const site = machine("present");
    lose(site.flash.settings);
    const events = site.play("fire on; power cut; wait 300ms; button; wait 2s; fire off; button; wait 1s");
    t.deepEqual(events.relay, []);
    t.deepEqual(site.play("trust uid; power cut; wait 2s; button").relay, []);
    t.deepEqual(site.play("tap alice; wait 1s").relay, [true, false]);
  });

  test(`a lock that was once a machine keeps its exit button with its settings ${loss}`, (t) => {
    const site = machine("toggle");
    site.play("set relayMode pulse");
    lose(site.flash.settings);
    t.deepEqual(site.play("power cut; wait 2s; button; wait 10s").relay, [true, false]);
  });
}

test("a fire that begins while the card is being read keeps it from starting", (t) => {
  const site = machine("toggle", "secure");
  site.world.reader.intercept = ({ code }) => {
    if (code !== READ) return undefined;
    site.world.esp32.setInput("fire", true);
    return { delayReplyUs: 50_000 };
  };
  const events = site.play("tap alice");
  t.deepEqual([events.relay, events.reasons], [[], ["fire"]]);
});

test("present: a line too poor to show that the card has left stops it within 2 s", (t) => {
  const site = machine("present");
  site.play("put alice; wait 1s");
  let commands = 0;
  site.world.reader.intercept = () => (commands++ % 2 ? { loseReply: true } : undefined);
  t.deepEqual(site.play("take alice; wait 2s").relay, [false]);
});

test("a reader that restarts just after the power returns does not make a lying card a new one", (t) => {
  for (let ms = 300; ms < 460; ms += 8) {
    const site = machine("toggle");
    site.play(`put alice; wait 500ms; power cut; wait ${ms}ms`);
    site.world.reader.reset();
    t.deepEqual(site.play("wait 5s").relay, [], `${ms} ms`);
  }
});

test("present: it stops as soon as another card answers, and not once that card has been judged", (t) => {
  const site = machine("present", "secure");
  site.play("enrol bob; put alice; wait 1s");
  t.deepEqual(site.play("take alice; put bob; wait 100ms").relay, [false]);
  t.deepEqual(site.play("wait 1s").relay, [true]);
});

test("present: cards that come and go in the operator's place, too briefly to be read, do not keep it running", (t) => {
  const site = machine("present");
  site.play("put alice; wait 1s");
  const { reader } = site.world;
  // A fault that is over must not make it more patient.
  loseReplies(reader, HALT);
  site.play("wait 500ms");
  // Each Request is answered and each UID read, but the card has gone again by its Select.
  reader.intercept = ({ code }) => {
    if (code === HALT) reader.put(site.card("bob"));
    else if (code === SELECT) reader.take(site.card("bob"));
  };
  t.deepEqual(site.play("take alice; wait 500ms").relay, [false]);
});

for (const trust of ["uid", "secure"]) {
  test(`present (${trust}): on the slowest reader it runs steadily, and stops within 600 ms whenever its card is swapped`, (t) => {
    const site = machine("present", trust);
    const slowest = { ackDelayUs: 18_000, replyDelayUs: 30_000, resultDelayUs: 40_000, buzzerBlocks: true };
    Object.assign(site.world.reader.behaviour, slowest);
    const { timeline } = site.world;
    for (let lyingMs = 0; lyingMs < 2500; lyingMs += 47) {
      for (const gapMs of [1, 300]) {
        site.play("put alice");
        timeline.runUntil(timeline.nowUs + 5e6, () => site.world.esp32.outputs.relay === 1);
        t.deepEqual(site.play(`wait ${lyingMs + 1}ms`).relay, []);
        const swapped = site.play(`take alice; wait ${gapMs}ms; put bob; wait ${600 - gapMs}ms`);
        t.deepEqual(swapped.relay, [false], `after ${lyingMs} ms, with a gap of ${gapMs} ms`);
        site.play("take bob; wait 3s");
      }
    }
  });
}

test("a slow reader that restarts as it reads a lying card does not make that a new one", (t) => {
  for (let ms = 300; ms < 900; ms += 17) {
    const site = machine("toggle");
    Object.assign(site.world.reader.behaviour, { replyDelayUs: 30_000, resultDelayUs: 2000 });
    site.play(`put alice; wait 500ms; power cut; wait ${ms}ms`);
    site.world.reader.reset();
    t.deepEqual(site.play("wait 5s").relay, [], `${ms} ms`);
  }
});
