import { Card } from "#sim/card/card";
import { Random } from "#sim/random";
import { SimulatedReader } from "#sim/reader/reader";
import { Timeline } from "#sim/timeline";
import { Wire } from "#sim/wire";

export const FACTORY_KEY = "FFFFFFFFFFFF";
export const UID = "1BEC07EC";
export const ZEROS = "00".repeat(16);
export const DATA = "00112233445566778899AABBCCDDEEFF";
/** The value 100 with address byte 4. */
export const HUNDRED = "640000009BFFFFFF6400000004FB04FB";

export const bytes = (text) => Uint8Array.from(Buffer.from(text.replaceAll(" ", ""), "hex"));
export const hex = (data) => Buffer.from(data).toString("hex").toUpperCase();

/** A reader, a factory card that is not yet in its field, and a host with no more wit than a test needs. */
export class Rig {
  timeline = new Timeline();
  card = Card.factory(bytes(UID));
  events = [];
  #heard = [];

  constructor(options, seed = 1) {
    const random = new Random(seed);
    this.toReader = new Wire(this.timeline, random, (byte) => this.reader.receive(byte));
    const toHost = new Wire(this.timeline, random, (byte) => this.#heard.push(byte));
    this.reader = new SimulatedReader(this.timeline, random, toHost, options);
    this.reader.onEvent = (event) => this.events.push(event);
  }

  /** Configured, with the card in the field. */
  static withCard(options, seed) {
    const rig = new Rig(options, seed);
    rig.reader.put(rig.card);
    rig.command("52");
    return rig;
  }

  /** The card is also authenticated for sector 1. */
  static authenticated(options, seed) {
    const rig = Rig.withCard(options, seed);
    rig.authenticate();
    return rig;
  }

  wait(durationUs) {
    this.timeline.runUntil(this.timeline.nowUs + durationUs);
  }

  /** Returns when the last byte has arrived. */
  send(text) {
    this.timeline.runUntil(this.toReader.send(bytes(text)));
  }

  /** What the reader has sent, as soon as it is `count` bytes, or after five seconds. */
  hear(count = Infinity) {
    const enough = () => this.#heard.length >= count;
    if (!enough()) this.timeline.runUntil(this.timeline.nowUs + 5e6, enough);
    return hex(this.#heard.splice(0));
  }

  /** Sends STX and, once that is answered, a raw block. */
  offer(block) {
    this.send("02");
    this.hear(1);
    this.send(block);
  }

  /** Sends a command, given as its code and data, and returns at the instant it starts to run. */
  begin(command) {
    const [code, ...data] = bytes(command);
    const block = [0, code, data.length, ...data];
    this.offer(hex([...block, block.reduce((sum, byte) => sum ^ byte), 0x03]));
  }

  /** Acknowledges the reader's STX and returns its result block, or undefined if no STX comes. */
  resultBlock() {
    if (this.hear(1) !== "02") return undefined;
    this.send("06");
    this.timeline.runUntil(Infinity, () => this.reader.idle);
    return this.hear(1);
  }

  /** The data of the reply in hex, or its status if it has none. */
  finish() {
    const block = this.resultBlock();
    return block && (block.slice(6, -4) || bytes(block)[1]);
  }

  command(command) {
    this.begin(command);
    return this.finish();
  }

  commands(...commands) {
    return commands.map((command) => this.command(command));
  }

  /** How long the reader works on a command, without its turnaround and its STX. */
  workUs(command) {
    this.begin(command);
    const startUs = this.timeline.nowUs;
    this.hear(1);
    const elapsedUs = this.timeline.nowUs - startUs;
    this.send("06");
    this.hear();
    return elapsedUs - this.reader.behaviour.replyDelayUs - 1042;
  }

  /** Selects the card, whatever state it was in. */
  select() {
    this.commands("4E 01", "41 00", `43 ${UID}`);
  }

  authenticate() {
    this.select();
    this.command(`73 00 01 ${FACTORY_KEY}`);
  }

  eventsOf(kind) {
    return this.events.filter((event) => event.kind === kind);
  }
}
