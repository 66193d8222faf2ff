import { Reader } from "#src/reader/index";
import { Processor } from "#sim/esp32/processor";
import { Uart } from "#sim/esp32/uart";
import { Random } from "#sim/random";
import { Timeline } from "#sim/timeline";
import { Wire } from "#sim/wire";

export const bytes = (hex) => Uint8Array.from(Buffer.from(hex.replaceAll(" ", ""), "hex"));
export const hex = (data) =>
  Buffer.from(data)
    .toString("hex")
    .toUpperCase()
    .replace(/(..)(?=.)/g, "$1 ");

/** Runs virtual time until the promise has settled, and gives its value or its error. */
export async function settle(timeline, promise) {
  let end;
  promise.then(
    (value) => (end = { value }),
    (error) => (end = { error }),
  );
  for (;;) {
    timeline.runUntil(Infinity);
    await new Promise(setImmediate);
    if (end) return end.error ?? end.value;
    if (timeline.nextUs === Infinity) throw new Error("the promise never settles");
  }
}

/** The driver against a far end that the test scripts: `answer` hears each write once it has crossed the wire. */
export class Peer {
  timeline = new Timeline();
  sent = [];
  answer = () => {};

  constructor(options = {}) {
    const { timeline } = this;
    this.processor = new Processor(timeline, options.firstTick);
    const out = new Wire(timeline, new Random(1), () => {});
    const line = {
      backlog: 0,
      send: (data) => {
        this.sent.push({ ms: timeline.nowUs / 1000, hex: hex(data) });
        timeline.at(out.send(data), () => this.answer(hex(data), data));
      },
    };
    this.uart = new Uart(timeline, this.processor, line);
    this.back = new Wire(timeline, new Random(1), (byte) => this.uart.receive(byte));
    this.reader = new Reader({ serial: this.uart.options, timers: this.processor.timers, ...options });
  }

  say(text, afterMs = 0) {
    this.timeline.after(afterMs * 1000, () => this.back.send(bytes(text)));
  }

  /** Plays a sound reader, but for the steps that `faults` replaces. */
  reply(frames, faults = {}) {
    const replies = [frames].flat();
    this.answer = (text) => {
      const step = text === "02" ? "stx" : text === "06" ? "ack" : "command";
      const usual = {
        stx: () => this.say("06"),
        command: () => this.say("02"),
        ack: () => this.say(replies.length > 1 ? replies.shift() : replies[0]),
      }[step];
      (faults[step] ?? usual)(usual);
    };
  }

  get commands() {
    return this.sent.map((write) => write.hex).filter((text) => text.length > 2);
  }

  settle(promise) {
    return settle(this.timeline, promise);
  }
}

/** A fault for `Peer.reply` that strikes the first time only. */
export function once(fault) {
  let struck = false;
  return (usual) => {
    if (struck) return usual();
    struck = true;
    fault(usual);
  };
}
