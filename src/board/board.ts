/** All that the firmware needs from a host. Serial, flash and pins have the shapes of ECMA-419. */

import type { Timers } from "../ticks.js";
import type { Build } from "./build-label.js";
import type { NetworkBoard } from "./network.js";
import type { SerialOptions } from "./serial.js";

/** Raw NOR flash. Every call stalls the processor; a write can only clear bits. */
export interface FlashPartition {
  read(byteLength: number, byteOffset: number): ArrayBuffer;
  write(buffer: ArrayBuffer | Uint8Array, byteOffset: number): void;
  /** Erases blocks `first` up to, but not including, `end` (by default just `first`). */
  eraseBlock(first: number, end?: number): void;
  status(): { size: number; blockLength: number; blocks: number };
}

export type PartitionName = "settings" | "cards" | "state" | "counters" | "ledger";

export interface Flash {
  open(options: { path: PartitionName }): FlashPartition;
}

/** 1 is "active": the platform deals with pins that are active low. */
export interface OutputPin {
  write(value: 0 | 1): void;
}

export interface InputPin {
  read(): 0 | 1;
}

/** `relay` is active when its coil is driven. */
export type OutputName = "relay" | "alarm" | "buzzer" | "led" | "readerReset";

/** The buttons are active while pressed, `doorContact` while the door is open, and `fire` while it must be free. */
export type InputName = "exitButton" | "doorContact" | "setupButton" | "fire";

/** Each pin is opened once and never closed. A pin that is not wired gives undefined. */
export interface Pins {
  output(name: OutputName, initialValue: 0 | 1): OutputPin | undefined;
  input(name: InputName, onEdge: () => void): InputPin | undefined;
}

/** A battery-backed clock, as the SDK's DS3231 driver: Unix milliseconds, or undefined if it has stopped. */
export interface RealTimeClock {
  time: number | undefined;
}

/** AES-128 on one block: 16 bytes of key and 16 of data give 16 new bytes, in a buffer of their own. */
export type Cipher = (key: Uint8Array, block: Uint8Array) => Uint8Array;

/** AES-128 in CBC mode on whole blocks, with no padding. The result has a buffer of its own. */
export type Cbc = (key: Uint8Array, iv: Uint8Array, blocks: Uint8Array) => Uint8Array;

export type BootCause = "power-on" | "watchdog" | "crash" | "restart" | "brown-out" | "unknown";

/** The spare slot, as the SDK's `embedded:update` in its append mode. */
export interface SlotWriter {
  /** Erases each sector as it comes to it. */
  write(bytes: Uint8Array): void;
  /** Checks the image in the slot, and has the bootloader try it at the next boot. */
  complete(): void;
  close(): void;
}

/** What an update over the network needs. */
export interface AppSlots {
  otadata: FlashPartition;
  /** The slot of the image that runs. */
  running: Pick<FlashPartition, "read">;
  spare: Pick<FlashPartition, "eraseBlock">;
  /** May erase a sector of `otadata`. */
  openSpare(): SlotWriter;
  sha256(): { write(bytes: Uint8Array): void; close(): ArrayBuffer };
  /** ECDSA on P-256. The key is X and then Y, and the signature r and then s. */
  verify(publicKey: Uint8Array, digest: Uint8Array, signature: Uint8Array): boolean;
  /** Resets the processors. The pins keep their levels. */
  restart(): void;
}

export interface Board {
  build: Build;
  /** Only a layout with two slots for the firmware has it. */
  slots?: AppSlots;
  serial: SerialOptions;
  readerModel: string;
  /** How long the serial port may hold received bytes back, as a USB adapter does. */
  serialLatencyMs?: number;
  /** Whether driving the relay opens the lock (`fail-secure`) or holds it shut (`fail-safe`). */
  lockWiring: "fail-secure" | "fail-safe";
  /** What a door accepts until it has been given settings. By default `secure`. */
  defaultTrust?: string;
  timers: Timers;
  flash: Flash;
  pins: Pins;
  cipher: Cipher;
  /** Without it a password's hash takes several times as long. */
  cbc?: Cbc;
  rtc?: RealTimeClock;
  /** Without it there is no server, and the radio stays off. */
  network?: NetworkBoard;
  /**
   * Registers a function to run at any crash but a stack overflow or the watchdog. The heap may be full by
   * then.
   */
  beforeAbort?: (abortHook: () => void) => void;
  bootCause: BootCause;
  /** What the last crash left behind, if anything. */
  bootDetail?: string;
}
