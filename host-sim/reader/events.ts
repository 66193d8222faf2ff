import type { Command } from "./protocol.js";

export type LedState = "off" | "green" | "red" | "high" | "low";

/** A well-formed command has been dealt with, however that ended. */
export interface ExchangeEvent extends Command {
  readonly kind: "exchange";
  /** When the host's STX arrived. */
  readonly startUs: number;
  readonly status: number;
  readonly reply: Uint8Array;
  /** The whole reply was sent. What the wire made of it, the reader cannot know. */
  readonly delivered: boolean;
  /** The reader stopped before the command had a result. `status` is then 255. */
  readonly interrupted: boolean;
}

export interface ViolationEvent {
  readonly kind: "violation";
  readonly limit: "block-start" | "byte-gap" | "reply-ack";
  /** When the STX that opened the exchange arrived. */
  readonly startUs: number;
}

export interface BadFrameEvent {
  readonly kind: "bad-frame";
  readonly why: "length" | "etx" | "bcc";
}

export interface LedEvent {
  readonly kind: "led";
  readonly state: LedState;
}

/** A pattern begins. One that is all zeros says that Config or a restart cut the last one short. */
export interface BuzzerEvent {
  readonly kind: "buzzer";
  readonly tone: number;
  readonly onMs: number;
  readonly offMs: number;
  readonly count: number;
}

export type ReaderEvent = ExchangeEvent | ViolationEvent | BadFrameEvent | LedEvent | BuzzerEvent;
