/** What the chip's RAM goes to with every limit reached at once. docs/internals/memory.md explains each line. */

import { RAM } from "../../src/board/ram.js";

export type RamShares = Record<keyof typeof RAM, number>;

export interface BudgetLine {
  name: string;
  bytes: number;
  basis: "measured" | "read from source" | "assumed";
}

/** The heap before XS starts, and its largest block, measured in an emulator. */
export const HEAP_BYTES = 271_824;
export const LARGEST_BLOCK_BYTES = 139_264;
export const RESERVE_BYTES = 15 * 1024;

/** The most that TLS keeps live in XS. The benchmark's part `tls` measures it. */
export const TLS_MEMORY = {
  handshake: { slots: 320, chunkBytes: 8704 },
  connected: { slots: 280, chunkBytes: 6912 },
};
/** The most that XS takes with `malloc` while it runs. The benchmark's part `heap` measures it. */
export const XS_MALLOC_BYTES = 6976;

const SLOT_BYTES = 16;
/** The heap's header and padding for one block. */
const BLOCK_BYTES = 8;
/** A `tcp_pcb`, rounded up, and the SDK's record of the socket. */
export const CONNECTION_BYTES = 240 + 48 + 2 * BLOCK_BYTES;
const STATIC_FRAME_BYTES = 1600;
/** The radio's 30 KB are for the SDK's configuration, which has this many. */
const SDK_STATIC_FRAMES = 6;

/** A `pbuf` with room for the headers and a whole segment, and its `tcp_seg`. */
export function segmentCost({ segmentBytes }: RamShares): number {
  return 16 + 76 + segmentBytes + 16 + 2 * BLOCK_BYTES;
}

/** The radio's copy of a segment: 54 bytes of headers, and an assumed 130 of its own. */
function frameCost({ segmentBytes }: RamShares): number {
  return segmentBytes + 54 + 130;
}

/** With the `pbuf` and the SDK's record that point to it. */
export function receivedFrameCost(ram: RamShares): number {
  return frameCost(ram) + 28 + 16 + 2 * BLOCK_BYTES;
}

/** What the model counts as taken at all times. */
export function standingLines(ram: RamShares = RAM): BudgetLine[] {
  const radioBytes = 30 * 1024 + (ram.staticFrames - SDK_STATIC_FRAMES) * STATIC_FRAME_BYTES;
  return [
    { name: "XS: slots", bytes: ram.xsSlots * SLOT_BYTES, basis: "read from source" },
    { name: "XS: chunks", bytes: ram.xsChunkBytes, basis: "read from source" },
    { name: "XS: stack", bytes: ram.xsStackSlots * SLOT_BYTES, basis: "read from source" },
    { name: "XS: task, tables and drivers", bytes: 14_840, basis: "measured" },
    { name: "XS: `malloc` while it runs", bytes: XS_MALLOC_BYTES, basis: "measured" },
    { name: "lwIP at rest", bytes: 9940, basis: "measured" },
    { name: "Radio at rest", bytes: radioBytes, basis: "assumed" },
    { name: "Radio: frames being sent", bytes: ram.sendFrames * frameCost(ram), basis: "assumed" },
    { name: "Access point", bytes: 2048 + 512 * ram.accessPointClients, basis: "assumed" },
    { name: "DNS, NTP and TLS's HMACs", bytes: 1536, basis: "assumed" },
    { name: "Firmware upload", bytes: 1024, basis: "assumed" },
    { name: "Gaps between blocks", bytes: 2048, basis: "assumed" },
  ];
}

/** What the model allocates as it happens. */
export function trafficLines(ram: RamShares = RAM): BudgetLine[] {
  // Nagle's algorithm leaves the first and the last segment short.
  const segments = ram.tcpConnections * (Math.ceil(ram.sendBytes / ram.segmentBytes) + 1);
  return [
    { name: "TCP: connections", bytes: ram.tcpConnections * CONNECTION_BYTES, basis: "read from source" },
    { name: "TCP: unacknowledged output", bytes: segments * segmentCost(ram), basis: "read from source" },
    { name: "Radio: unread input", bytes: ram.receiveFrames * receivedFrameCost(ram), basis: "assumed" },
  ];
}

export function bytesLeftBy(lines: BudgetLine[]): number {
  return lines.reduce((left, { bytes }) => left - bytes, HEAP_BYTES);
}
