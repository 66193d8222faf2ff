/** In place of the firmware: tries the board's timers and flash, then throws from a serial callback. */

import { openHost } from "wicket/platform/target/host";

function tryFlash({ flash }) {
  const partition = flash.open({ path: "state" });
  const cell = () => new Uint8Array(partition.read(1, 4096))[0];
  partition.write(Uint8Array.of(0xf3), 4096);
  partition.write(Uint8Array.of(0x3f).buffer, 4096);
  const written = cell();
  partition.eraseBlock(0);
  const kept = cell();
  partition.eraseBlock(1);
  return { written, kept, erased: cell() };
}

/** `done` is given how often each timer fired. */
function tryTimers({ timers }, done) {
  const fired = {};
  const make = (name, delayMs, onDue) => {
    fired[name] = 0;
    const timer = timers.create(() => {
      fired[name]++;
      onDue?.(timer, fired[name]);
    });
    if (delayMs !== undefined) timer.start(delayMs);
    return timer;
  };
  make("idle");
  make("once", 0);
  make("stopped", 1).stop();
  make("postponed", 1).start(3_600_000);
  make("closesItself", 1, (timer) => timer.close());
  make("restarted", 1, (timer, count) => (count < 50 ? timer.start(count % 4) : last.start(50)));
  const last = timers.create(() => done(fired));
}

export default function main() {
  const { board, onEvent } = openHost();
  tryTimers(board, (timers) => {
    onEvent({ event: "probe", timers, flash: tryFlash(board) });
    const { io, ...options } = board.serial;
    const onReadable = () => {
      port.read();
      throw new TypeError("thrown in onReadable");
    };
    const port = new io({ ...options, baud: 9600, onReadable });
    const STX = 2;
    port.write(Uint8Array.of(STX).buffer);
  });
}
