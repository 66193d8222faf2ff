/** A signed image, written to the spare slot as its body arrives. The slot that runs is never touched. */

import type { AppSlots, SlotWriter } from "../board/board.js";
import { fromHex, joinBytes, sameBytes, toHex } from "../bytes.js";
import { SECTOR_BYTES } from "../store/medium.js";
import {
  HEADER_BYTES,
  SIGNED_BYTES,
  type UpdateHeader,
  checkFit,
  checkSite,
  decodeHeader,
} from "../update/header.js";
import { TAIL_BYTES } from "../update/note.js";
import { UpdateRefusal, noKey, oneSlot } from "../update/refusal.js";
import { readUpdateKey } from "../update/update-key.js";
import type { BinaryBody, Call } from "./operation.js";
import { type Slices, retryWhileBusy } from "./slices.js";

export function* receiveFirmware(call: Call, body: BinaryBody): Slices<unknown> {
  const { controller, updater, by } = call;
  const { board, storage } = controller.unit;
  const { slots, build } = board;
  if (!slots) throw oneSlot(build.layout);
  if (updater.state !== "idle")
    throw new UpdateRefusal("updating", "another update is under way: wait until it has ended");
  let writer: SlotWriter | undefined;
  updater.state = "receiving";
  try {
    const start = yield* readHeader(body);
    const header = decodeHeader(start);
    yield* checkSignature(call, body, slots, header, start);
    checkFit(header, build);
    if (body.length !== undefined) checkLength(header, body.length - HEADER_BYTES);
    yield* awaitIdle(call, body);
    writer = slots.openSpare();
    const tail = yield* copyImage(call, body, slots, writer, header, start.subarray(HEADER_BYTES));
    yield* awaitIdle(call, body);
    const { version, size } = header;
    const complete = completeSlot.bind(undefined, writer);
    yield* retryWhileBusy(storage, () => updater.install(slots, { to: version, by, size, tail }, complete));
    return { version };
  } finally {
    writer?.close();
    updater.receivedBytes = 0;
    if (updater.state === "receiving") {
      updater.state = "idle";
      if (writer) updater.discardSpare(slots);
    }
  }
}

/** Gives the header, and whatever came with its last part. */
function* readHeader(body: BinaryBody): Slices<Uint8Array> {
  let start: Uint8Array = new Uint8Array(0);
  for (let part; start.length < HEADER_BYTES && (part = yield* body.read());) start = joinBytes(start, part);
  return start;
}

function* checkSignature(
  call: Call,
  body: BinaryBody,
  slots: AppSlots,
  header: UpdateHeader,
  bytes: Uint8Array,
): Slices {
  const { storage } = call.controller.unit;
  const key = yield* retryWhileBusy(storage, () => readUpdateKey(storage));
  if (!key) throw noKey();
  checkSite(header, key);
  const hash = slots.sha256();
  hash.write(bytes.subarray(0, SIGNED_BYTES));
  const [digest, signature] = [new Uint8Array(hash.close()), bytes.slice(SIGNED_BYTES, HEADER_BYTES)];
  yield* awaitIdle(call, body);
  if (!(yield* retryWhileBusy(storage, () => slots.verify(fromHex(key), digest, signature))))
    throw new UpdateRefusal("bad-image", "the signature is wrong: the header is damaged or forged");
}

function checkLength({ size }: UpdateHeader, length: number): void {
  if (length < size) throw new UpdateRefusal("cut-short", `only ${length} of the image's ${size} bytes came`);
  if (length > size) throw new UpdateRefusal("bad-image", `more than the image's ${size} bytes came`);
}

/** Gives the last bytes of the image, in hex. */
function* copyImage(
  { controller, updater }: Call,
  body: BinaryBody,
  slots: AppSlots,
  writer: SlotWriter,
  header: UpdateHeader,
  first: Uint8Array,
): Slices<string> {
  const hash = slots.sha256();
  let tail: Uint8Array = new Uint8Array(0);
  for (let part: Uint8Array | undefined = first; part; part = yield* body.read()) {
    const before = updater.receivedBytes;
    const after = before + part.length;
    if (after > header.size) checkLength(header, after);
    // The write that begins a sector erases it.
    if (Math.ceil(after / SECTOR_BYTES) > Math.ceil(before / SECTOR_BYTES))
      while (!controller.mayStall) yield body.pause();
    writeSlot(writer, part);
    hash.write(part);
    tail = joinBytes(tail, part.subarray(-TAIL_BYTES)).subarray(-TAIL_BYTES);
    updater.receivedBytes = after;
    yield;
  }
  checkLength(header, updater.receivedBytes);
  if (!sameBytes(new Uint8Array(hash.close()), header.digest))
    throw new UpdateRefusal("bad-image", "the image was damaged on its way: send it again");
  return toHex(tail);
}

/** Waits until the unit is idle, as checking the signature or the slot stalls it for most of a second. */
function* awaitIdle({ controller }: Call, body: BinaryBody): Slices {
  do yield body.pause();
  while (!controller.mayStall || controller.application.busy);
}

function writeSlot(writer: SlotWriter, bytes: Uint8Array): void {
  try {
    writer.write(bytes);
  } catch {
    throw new UpdateRefusal(
      "bad-image",
      "the slot refused the image: it is not for an ESP32, or the flash fails",
    );
  }
}

function completeSlot(writer: SlotWriter): void {
  try {
    writer.complete();
  } catch {
    throw new UpdateRefusal(
      "bad-image",
      "the image fails the bootloader's check: it or the flash is damaged",
    );
  }
}
