/** Probes that need no card. Deliberately wrong frames carry Read_E2, which changes nothing. */

import * as commands from "../../../src/reader/commands.js";
import { STATUS } from "../../../src/reader/errors.js";
import { ACK, ETX, NAK, STX } from "../../../src/reader/frame.js";
import { LIMITS } from "../../../src/reader/limits.js";
import type { ReaderModel } from "../../../src/reader/models.js";
import { type Observation, type Point, asAssumed, differs, handled, judged, notTried } from "./probe.js";
import { TIMEOUT_MS, type RawLine, type Steps } from "./raw-line.js";

export interface LinkProbe extends Point {
  observe(line: RawLine, model: ReaderModel): Steps<Observation>;
}

const HARMLESS = commands.readE2(0, 1);
const BEEP_MS = 210;
const HEADER_BYTES = 3;

/** Abandons a command after its header, waits `silenceMs`, and returns whether the reader accepts a new STX. */
function* isReadyAfter(line: RawLine, silenceMs: number): Steps<boolean> {
  yield* line.handshake();
  line.send(line.frame(HARMLESS).subarray(0, HEADER_BYTES));
  yield* line.pause(HEADER_BYTES * LIMITS.byteMs + silenceMs);
  line.send([STX]);
  const answer = yield* line.nextByte(TIMEOUT_MS);
  yield* line.settle();
  return answer === ACK;
}

export const LINK_PROBES: readonly LinkProbe[] = [
  {
    id: "reply-checksum",
    assumed: "a reply's checksum covers its status, though the manual's formula says the command",
    *observe(line) {
      const { bccCoversStatus } = yield* line.exchange(HARMLESS);
      return judged(bccCoversStatus, `it covers the ${bccCoversStatus ? "status" : "command"}`);
    },
  },
  {
    id: "control-bytes",
    assumed: "STX, ETX, ACK and NAK pass unescaped inside a block",
    *observe(line) {
      for (const byte of [STX, ETX, ACK, NAK]) {
        const { status, data } = yield* line.exchange(commands.readE2(byte, ETX), byte);
        if (data.length !== ETX) return differs(`a block that holds byte ${byte} gave status ${status}`);
      }
      return asAssumed("all four passed, each way");
    },
  },
  {
    id: "repeated-seq",
    assumed: "a command that repeats the last SeqNo is run like any other",
    *observe(line) {
      const { seq } = yield* line.exchange(HARMLESS);
      const { status, data } = yield* line.exchange(commands.readE2(0, 2), seq);
      return data.length === 2 ? asAssumed("it was run") : handled(`it was not run; status ${status}`);
    },
  },
  {
    id: "resync",
    assumed: "after a broken command the reader is ready within 45 ms of silence; some manuals say 15",
    *observe(line) {
      if (yield* isReadyAfter(line, LIMITS.byteGapMs + LIMITS.marginMs))
        return asAssumed("ready after 18 ms");
      const ready = yield* isReadyAfter(line, LIMITS.resyncMs + LIMITS.marginMs);
      return judged(ready, `${ready ? "ready" : "not ready"} after 48 ms`);
    },
  },
  {
    id: "second-stx",
    assumed: "a second STX, sent because an ACK is late, is read as the SeqNo",
    *observe(line) {
      yield* line.handshake();
      line.send(line.frame(HARMLESS, STX));
      const offered = (yield* line.awaitReplyStart(HARMLESS)) === STX;
      const reply = offered ? yield* line.takeResult(HARMLESS) : undefined;
      if (reply?.seq === STX && reply.status === STATUS.ok) return asAssumed("it was read as the SeqNo");
      yield* line.settle();
      return handled("it was not read as the SeqNo");
    },
  },
  {
    id: "bad-checksum",
    assumed: "a command with a wrong checksum gets status 6",
    *observe(line) {
      const frame = line.frame(HARMLESS);
      frame[frame.length - 2] ^= 0x55;
      yield* line.handshake();
      line.send(frame);
      const offer = yield* line.awaitReplyStart(HARMLESS);
      const reply = offer === STX ? yield* line.takeResult(HARMLESS) : undefined;
      if (reply?.status === STATUS.checksum) return asAssumed("status 6");
      yield* line.settle();
      if (reply)
        return differs(reply.status === STATUS.ok ? "the command was run" : `status ${reply.status}`);
      if (offer === undefined) return handled("silence");
      return offer === NAK ? handled("NAK") : differs("an answer that is no sound block");
    },
  },
  {
    id: "wrong-ack",
    assumed: "the reader abandons its reply if its STX is answered with another byte than ACK",
    *observe(line) {
      yield* line.handshake();
      line.send(line.frame(HARMLESS));
      const offered = (yield* line.awaitReplyStart(HARMLESS)) === STX;
      if (offered) line.send([0]);
      const reply = offered ? yield* line.takeResult(HARMLESS) : undefined;
      if (reply) return handled("it ignored the byte and replied");
      yield* line.settle();
      return offered ? asAssumed("it abandoned the reply") : notTried("the reader offered no reply");
    },
  },
  {
    id: "long-eeprom-read",
    assumed: "Read_E2 gives up to 19 bytes, though a reply is said to hold 16",
    *observe(line) {
      const { status, data } = yield* line.exchange({ ...HARMLESS, name: "Read_E2 (19)", data: [0, 19] });
      if (data.length === 19) return asAssumed("19 bytes");
      return handled(status === STATUS.ok ? `${data.length} bytes` : `refused with status ${status}`);
    },
  },
  {
    id: "buzzer",
    assumed: "Buzzer is answered at once, not when the beep has ended",
    *observe(line, model) {
      const { status } = yield* line.exchange(commands.buzzer(model, { onMs: BEEP_MS }));
      if (status !== STATUS.ok) return differs(`status ${status}; check --model`);
      if ((line.commandMs.get("Buzzer")?.at(-1) ?? 0) >= BEEP_MS) return handled("answered after the beep");
      yield* line.pause(BEEP_MS);
      return asAssumed("answered at once");
    },
  },
  {
    id: "led",
    assumed: "Clr_LED_Bit (green, or CTL low) and Set_LED_Bit (off, red, or CTL high) are accepted",
    *observe(line) {
      const clear = yield* line.exchange(commands.clearLedBit());
      yield* line.pause(BEEP_MS);
      const set = yield* line.exchange(commands.setLedBit());
      const seen = `statuses ${clear.status} and ${set.status}; only you can tell whether it blinked green`;
      return judged(clear.status === STATUS.ok && set.status === STATUS.ok, seen);
    },
  },
];
