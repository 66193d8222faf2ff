import test from "ava";
import { Esp32 } from "#sim/esp32/esp32";
import { blankFlash } from "#offline/flash";
import { Random } from "#sim/random";
import { Timeline } from "#sim/timeline";
import { Wire } from "#sim/wire";

/** Runs `main` as the firmware. `ms()` counts from its start, and `serial` hears what it sends. */
function boot(main, hardware = {}, seed = 1) {
  const timeline = new Timeline();
  const wire = new Wire(timeline, new Random(1), (byte) => esp32.receive(byte));
  const esp32 = new Esp32(timeline, new Random(seed), wire, { flash: blankFlash(), ...hardware });
  esp32.powerOn("power-on", (board) => {
    const startUs = timeline.nowUs;
    const ms = () => (timeline.nowUs - startUs) / 1000;
    const serial = (onReadable) => new board.serial.io({ baud: 9600, onReadable });
    main({ board, esp32, timeline, wire, ms, serial, flash: board.flash.open({ path: "ledger" }) });
  });
  timeline.runUntil(Infinity);
  return esp32.hardware.flash.ledger;
}

test("onReadable comes four characters after the last byte, or at 96 bytes", (t) => {
  const calls = [];
  for (const count of [10, 100]) {
    boot(({ serial, ms }) =>
      serial((available) => calls.push([available, ms()])).write(new ArrayBuffer(count)),
    );
  }
  t.deepEqual(calls, [
    [10, 14.588],
    [96, 100.032],
  ]);
});

test("the FIFOs hold 128 bytes: a longer write is refused whole, and later input is lost", (t) => {
  let port;
  boot(({ serial, wire }) => {
    port = serial();
    t.throws(() => port.write(new ArrayBuffer(129)), { message: "output full" });
    wire.send(Array.from({ length: 200 }, (_, i) => i));
  });
  t.deepEqual(
    [...new Uint8Array(port.read())],
    Array.from({ length: 128 }, (_, i) => i),
  );
});

test("an erase stalls everything, and then the timer runs before the input that came first", (t) => {
  const order = [];
  boot(({ board, serial, flash, ms }) => {
    serial(() => order.push(["input", ms()])).write(new ArrayBuffer(1));
    board.timers.create(() => order.push(["timer", ms()])).start(20);
    flash.eraseBlock(0);
  });
  t.deepEqual(order, [
    ["timer", 45],
    ["input", 45],
  ]);
});

test("timers fire on whole ticks, and the ticks wrap", (t) => {
  const seen = [];
  const main = ({ board, flash, ms }) => {
    flash.write(Uint8Array.of(0), 0);
    seen.push(board.timers.ticks());
    board.timers.create(() => seen.push(ms(), board.timers.ticks())).start(2);
  };
  boot(main, { firstTick: 2 ** 31 - 301 });
  t.deepEqual(seen, [2 ** 31 - 1, 2, -(2 ** 31) + 1]);
});

test("a timer with no delay waits for a pass of the event loop, and for no tick", (t) => {
  const seen = [];
  boot(({ board, ms }) => {
    const timer = board.timers.create(() => seen.push(ms()) < 3 && timer.start(0));
    timer.start(0);
  });
  t.deepEqual(seen, [0.25, 0.5, 0.75]);
});

test("a write only clears bits, and takes its time for each page", (t) => {
  const main = ({ flash, ms }) => {
    flash.write(Uint8Array.of(0x0f, 0xf0), 255);
    flash.write(Uint8Array.of(0x3c), 255);
    t.is(ms(), 9);
    t.throws(() => flash.read(2, flash.status().size - 1), { message: /outside the partition/ });
  };
  t.deepEqual([...boot(main, { flashTimes: "worst" }).subarray(254, 258)], [0xff, 0x0c, 0xf0, 0xff]);
});

for (const [name, operation] of Object.entries({
  write: (flash) => flash.write(new Uint8Array(64).fill(0x50), 0),
  erase: (flash) => flash.eraseBlock(0),
})) {
  test(`a power cut leaves a ${name} undone, whole or torn, and the firmware does no more`, (t) => {
    const outcomes = new Set();
    for (let seed = 0; seed < 40; seed++) {
      const main = ({ flash, timeline, esp32 }) => {
        flash.write(new Uint8Array(64).fill(0x55), 0);
        timeline.after(300, () => esp32.powerOff());
        t.throws(() => operation(flash));
        flash.write(Uint8Array.of(0), 8192);
      };
      const memory = boot(main, {}, seed);
      const values = new Set(memory.subarray(0, 64));
      outcomes.add(values.size > 1 || values.has(0) ? "torn" : values.has(0x55) ? "undone" : "whole");
      t.is(memory[8192], 0xff);
    }
    t.deepEqual([...outcomes].sort(), ["torn", "undone", "whole"]);
  });
}

test("a crash of the firmware is not hidden", (t) => {
  t.throws(() => boot(() => JSON.parse("")), { instanceOf: SyntaxError });
});
