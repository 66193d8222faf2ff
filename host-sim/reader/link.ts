import type { Scheduled, Timeline } from "../timeline.js";
import { BYTE_US } from "../wire.js";
import type { Wire } from "../wire.js";
import { TIMES } from "./behaviour.js";
import type { ReaderBehaviour } from "./behaviour.js";
import type { BadFrameEvent, ReaderEvent, ViolationEvent } from "./events.js";
import { ACK, ETX, NAK, STX, Status } from "./protocol.js";
import type { Command, Outcome, Work } from "./protocol.js";

/** The command runs either way. */
export interface ReplyFault {
  loseReply?: boolean;
  delayReplyUs?: number;
}

export interface LinkOwner {
  execute(command: Command): Work;
  intercept(command: Command): ReplyFault | undefined;
  emit(event: ReaderEvent): void;
}

/** A state in which the reader waits for the host is named after the limit that then applies. */
type State = "idle" | "acknowledging" | "busy" | ViolationEvent["limit"];

const HEADER_BYTES = 3;
const MAX_DATA = 22;
const NO_DATA = new Uint8Array(0);

/** The reader's end of the serial protocol: handshakes, framing and time limits. */
export class Link {
  /** How many more STXs are to be answered with NAK. */
  naksDue = 0;

  readonly #timeline: Timeline;
  readonly #output: Wire;
  readonly #behaviour: ReaderBehaviour;
  readonly #owner: LinkOwner;
  readonly #frame = new Uint8Array(HEADER_BYTES + MAX_DATA + 2);
  #state: State = "idle";
  #timer: Scheduled | undefined;
  #deadlineUs = Infinity;
  #startUs = 0;
  #received = 0;
  #earlyByte: number | undefined;
  #command: Command | undefined;
  #outcome: Outcome | undefined;

  constructor(timeline: Timeline, output: Wire, behaviour: ReaderBehaviour, owner: LinkOwner) {
    this.#timeline = timeline;
    this.#output = output;
    this.#behaviour = behaviour;
    this.#owner = owner;
  }

  get idle(): boolean {
    return this.#state === "idle";
  }

  receive(byte: number): void {
    // A byte that comes at the very deadline is late, whichever of the two the timeline runs first.
    if (this.#timeline.nowUs >= this.#deadlineUs) this.#checkDeadline();
    switch (this.#state) {
      case "idle":
        if (byte === STX) this.#open();
        break;
      case "acknowledging":
        this.#earlyByte = byte;
        break;
      case "block-start":
        this.#awaitHost("byte-gap", this.#timeline.nowUs + TIMES.byteGapUs);
        this.#collect(byte);
        break;
      case "byte-gap":
        // The timer stays as it is and catches up when it fires, which saves one for every byte.
        this.#deadlineUs = this.#timeline.nowUs + TIMES.byteGapUs;
        this.#collect(byte);
        break;
      case "reply-ack":
        if (byte === ACK) this.#busyFor(this.#behaviour.resultDelayUs, () => this.#sendResult());
        else if (this.#behaviour.wrongAck === "abandon") this.#close(false);
        break;
      case "busy":
        break;
    }
  }

  /** The processor has stopped, wherever it was. */
  abort(): void {
    this.#output.clear();
    this.#close(false);
  }

  #open(): void {
    this.#startUs = this.#timeline.nowUs;
    this.#received = 0;
    this.#earlyByte = undefined;
    if (this.naksDue > 0) {
      this.naksDue--;
      this.#sendNak(this.#behaviour.ackDelayUs);
      return;
    }
    this.#enter("acknowledging", this.#startUs + this.#behaviour.ackDelayUs, () => {
      // The host need only start its first byte in time, and that is seen one byte later.
      this.#awaitHost("block-start", this.#output.send([ACK]) + TIMES.blockStartUs + BYTE_US);
      if (this.#earlyByte !== undefined) this.receive(this.#earlyByte);
    });
  }

  #collect(byte: number): void {
    const frame = this.#frame;
    frame[this.#received++] = byte;
    if (this.#received < HEADER_BYTES) return;
    if (frame[2] > MAX_DATA) return this.#reject("length");
    const bccAt = HEADER_BYTES + frame[2];
    if (this.#received < bccAt + 2) return;
    if (byte !== ETX) return this.#reject("etx");
    if (xorOf(frame, bccAt) !== frame[bccAt]) return this.#reject("bcc");
    this.#run({ seq: frame[0], code: frame[1], data: frame.slice(HEADER_BYTES, bccAt) });
  }

  #reject(why: BadFrameEvent["why"]): void {
    const { badFrame, replyDelayUs } = this.#behaviour;
    if (badFrame === "nak") this.#sendNak(replyDelayUs);
    else if (badFrame === "silence" || why === "length") this.#close(false);
    else this.#offer(why === "bcc" ? Status.codeError : Status.communicationError, undefined);
    this.#owner.emit({ kind: "bad-frame", why });
  }

  #run(command: Command): void {
    this.#enterUntimed("busy");
    this.#command = command;
    const fault = this.#owner.intercept(command);
    const work = this.#owner.execute(command);
    // An interceptor or an observer may stop the reader from inside its callback.
    const stopped = (): boolean => this.#command !== command;
    const advance = (): void => {
      const step = work.next();
      if (stopped()) return;
      if (step.done) this.#offer(step.value, fault);
      else this.#busyFor(step.value, advance);
    };
    if (!stopped()) advance();
  }

  #offer(outcome: Outcome, fault: ReplyFault | undefined): void {
    this.#outcome = outcome;
    this.#busyFor(this.#behaviour.replyDelayUs + (fault?.delayReplyUs ?? 0), () => {
      if (fault?.loseReply) return this.#close(false);
      this.#transmit([STX], () => this.#awaitHost("reply-ack", this.#timeline.nowUs + TIMES.replyAckUs));
    });
  }

  #sendResult(): void {
    const data = dataOf(this.#outcome);
    const bccAt = HEADER_BYTES + data.length;
    const block = new Uint8Array(bccAt + 2);
    block[0] = this.#frame[0];
    block[1] = statusOf(this.#outcome);
    block[2] = data.length;
    block.set(data, HEADER_BYTES);
    block[bccAt] = xorOf(block, bccAt);
    block[bccAt + 1] = ETX;
    this.#transmit(block, () => this.#close(true));
  }

  #sendNak(delayUs: number): void {
    this.#busyFor(delayUs, () => this.#transmit([NAK], () => this.#close(false)));
  }

  #close(delivered: boolean): void {
    const command = this.#command;
    const outcome = this.#outcome;
    this.#command = this.#outcome = undefined;
    this.#enterUntimed("idle");
    if (!command) return;
    this.#owner.emit({
      kind: "exchange",
      startUs: this.#startUs,
      seq: command.seq,
      code: command.code,
      data: command.data,
      status: statusOf(outcome),
      reply: dataOf(outcome),
      delivered,
      interrupted: outcome === undefined,
    });
  }

  readonly #checkDeadline = (): void => {
    const limit = this.#state as ViolationEvent["limit"];
    if (this.#timeline.nowUs < this.#deadlineUs) return this.#awaitHost(limit, this.#deadlineUs);
    this.#owner.emit({ kind: "violation", limit, startUs: this.#startUs });
    this.#close(false);
  };

  #awaitHost(limit: ViolationEvent["limit"], deadlineUs: number): void {
    this.#enter(limit, deadlineUs, this.#checkDeadline);
    this.#deadlineUs = deadlineUs;
  }

  #transmit(bytes: ArrayLike<number>, whenSent: () => void): void {
    // The last byte is due at that same instant, and must arrive before the exchange counts as over.
    const afterLastByte = (): void => (this.#output.backlog > 0 ? this.#busyFor(0, whenSent) : whenSent());
    this.#enter("busy", this.#output.send(bytes), afterLastByte);
  }

  #busyFor(durationUs: number, then: () => void): void {
    this.#enter("busy", this.#timeline.nowUs + durationUs, then);
  }

  #enter(state: State, untilUs: number, then: () => void): void {
    this.#enterUntimed(state);
    this.#timer = this.#timeline.at(untilUs, then);
  }

  #enterUntimed(state: State): void {
    this.#timer?.cancel();
    this.#state = state;
    this.#deadlineUs = Infinity;
  }
}

function xorOf(bytes: Uint8Array, count: number): number {
  let sum = 0;
  for (let index = 0; index < count; index++) sum ^= bytes[index];
  return sum;
}

function statusOf(outcome: Outcome | undefined): number {
  return typeof outcome === "object" ? Status.ok : (outcome ?? Status.communicationError);
}

function dataOf(outcome: Outcome | undefined): Uint8Array {
  return typeof outcome === "object" ? outcome : NO_DATA;
}
