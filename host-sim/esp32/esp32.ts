/** The board: what survives a power cut, and what each boot is given anew. */

import { aes, aesCbc } from "../../offline/aes.js";
import type { FlashMemory } from "../../offline/flash.js";
import type {
  Board,
  BootCause,
  InputName,
  OutputName,
  PartitionName,
  RealTimeClock,
} from "../../src/board/board.js";
import type { Build } from "../../src/board/build-label.js";
import { APP_SLOTS, type FlashSize, LAYOUTS } from "../../src/store/index.js";
import { VERSION } from "../../src/version.js";
import type { Lan } from "../network/lan.js";
import type { Random } from "../random.js";
import type { Timeline } from "../timeline.js";
import { standInImage } from "./app-image.js";
import { type AppFlash, type AppPartitionName, bootFromSlots, flashedWith } from "./app-slots.js";
import { FLASH_TIMES, type FlashAction, NorPartition, PowerCut } from "./flash.js";
import { Processor } from "./processor.js";
import { type Line, Uart } from "./uart.js";

/** Assumed: the ROM, the boot loader and XS, before the first line of the firmware. */
const START_UP_US = 300_000;

export type AnyPartitionName = PartitionName | AppPartitionName;

/** The build that the modelled board comes with. */
export function simulatedBuild(layout: FlashSize): Build {
  return { version: VERSION, layout, wiring: "" };
}

export interface Hardware {
  flash: FlashMemory;
  /** By default `8mb` if there is `appFlash`, and else the smallest that has partitions of the size of `flash`. */
  flashSize?: FlashSize;
  /** Of a layout with two slots. By default it has a stand-in for this release's image. */
  appFlash?: AppFlash;
  flashTimes?: keyof typeof FLASH_TIMES;
  readerModel?: string;
  lockWiring?: Board["lockWiring"];
  /** A DS3231 with a good battery, not yet set. */
  rtc?: boolean;
  serialLatencyMs?: number;
  firstTick?: number;
  /** By default there is no network. */
  lan?: Lan;
  onFlashChanged?: (partition: AnyPartitionName, byteOffset: number, byteLength: number) => void;
}

export class Esp32 {
  onOutput?: (name: OutputName, value: 0 | 1) => void;
  /** Called as each flash read, write or erase begins. */
  onFlash?: (action: FlashAction, partition: AnyPartitionName, durationUs: number) => void;
  /** The firmware asks for a restart. */
  onRestart?: () => void;

  readonly hardware: Hardware;
  readonly layout: FlashSize;
  readonly appFlash: AppFlash | undefined;
  readonly outputs: Record<OutputName, 0 | 1> = { relay: 0, alarm: 0, buzzer: 0, led: 0, readerReset: 0 };
  readonly #timeline: Timeline;
  readonly #random: Random;
  readonly #line: Line;
  readonly #inputs: Record<InputName, 0 | 1> = { exitButton: 0, doorContact: 0, setupButton: 0, fire: 0 };
  #onEdge: Partial<Record<InputName, () => void>> = {};
  #beforeAbort: (() => void) | undefined;
  #processor: Processor;
  #uart: Uart | undefined;
  #rtcOffsetMs: number | undefined;

  constructor(timeline: Timeline, random: Random, line: Line, hardware: Hardware) {
    this.#timeline = timeline;
    this.#random = random;
    this.#line = line;
    this.hardware = hardware;
    const largeStores = hardware.flash.ledger.length === LAYOUTS["16mb"].ledger.size;
    this.layout = hardware.flashSize ?? (hardware.appFlash ? "8mb" : largeStores ? "16mb" : "4mb");
    if (APP_SLOTS[this.layout].count > 1)
      this.appFlash = hardware.appFlash ?? flashedWith(standInImage(simulatedBuild(this.layout)));
    this.#processor = new Processor(timeline);
  }

  get processor(): Processor {
    return this.#processor;
  }

  receive(byte: number): void {
    this.#uart?.receive(byte);
  }

  input(name: InputName): boolean {
    return this.#inputs[name] === 1;
  }

  setInput(name: InputName, active: boolean): void {
    if (this.input(name) === active) return;
    this.#inputs[name] = active ? 1 : 0;
    const onEdge = this.#onEdge[name];
    if (!onEdge) return;
    // The SDK posts no edge while one is on its way, and so none ever again after one that was lost.
    this.#onEdge[name] = undefined;
    this.#processor.post(() => {
      this.#onEdge[name] = onEdge;
      onEdge();
    });
  }

  /** What XS does before it restarts the chip, unless its stack has overflowed. */
  runAbortHook(): void {
    this.#beforeAbort?.();
  }

  /** A restart, a crash or the watchdog resets the processors and the radio. Every output keeps its level. */
  reset(): void {
    this.#processor.powerOff();
    this.#uart = this.#beforeAbort = undefined;
    this.hardware.lan?.powerOff();
    this.#onEdge = {};
  }

  /** The pull resistors bring every output to rest. */
  powerOff(): void {
    this.reset();
    for (const name of Object.keys(this.outputs) as OutputName[]) this.#drive(name, 0);
  }

  powerOn(bootCause: BootCause, main: (board: Board) => void): void {
    const processor = (this.#processor = new Processor(this.#timeline, this.hardware.firstTick));
    const uart = (this.#uart = new Uart(this.#timeline, processor, this.#line));
    const { readerModel = "mf6201st", lockWiring = "fail-secure", serialLatencyMs, rtc } = this.hardware;
    processor.pauseUntil(this.#timeline.nowUs + START_UP_US);
    processor.post(() =>
      main({
        ...this.#runBootloader(processor),
        serial: uart.options,
        serialLatencyMs,
        readerModel,
        lockWiring,
        timers: processor.timers,
        flash: { open: ({ path }) => this.#partition(processor, path, this.hardware.flash[path]) },
        pins: this.#pins(processor),
        cipher: aes,
        cbc: aesCbc,
        rtc: rtc ? this.#rtc() : undefined,
        network: this.hardware.lan?.powerOn(processor),
        beforeAbort: (abortHook) => (this.#beforeAbort = abortHook),
        bootCause,
      }),
    );
  }

  #runBootloader(processor: Processor): Pick<Board, "build" | "slots"> {
    const memory = this.appFlash;
    if (!memory) return { build: simulatedBuild(this.layout) };
    return bootFromSlots({
      memory,
      open: (name) => this.#partition(processor, name, memory[name]),
      stall(durationUs) {
        if (processor.powered) processor.stall(durationUs);
        if (!processor.powered) throw new PowerCut("the power is off");
      },
      restart: () => processor.powered && this.onRestart?.(),
    });
  }

  #partition(processor: Processor, name: AnyPartitionName, memory: Uint8Array): NorPartition {
    return new NorPartition(memory, {
      times: FLASH_TIMES[this.hardware.flashTimes ?? "typical"],
      random: this.#random,
      get powered() {
        return processor.powered;
      },
      stall: (action, durationUs) => {
        this.onFlash?.(action, name, durationUs);
        if (processor.powered) processor.stall(durationUs);
      },
      changed: (byteOffset, byteLength) => this.hardware.onFlashChanged?.(name, byteOffset, byteLength),
    });
  }

  #pins(processor: Processor): Board["pins"] {
    return {
      output: (name, initialValue) => {
        const write = (value: 0 | 1): void => {
          if (processor.powered) this.#drive(name, value);
        };
        write(initialValue);
        return { write };
      },
      input: (name, onEdge) => {
        if (processor.powered) this.#onEdge[name] = onEdge;
        return { read: () => this.#inputs[name] };
      },
    };
  }

  #drive(name: OutputName, value: 0 | 1): void {
    if (this.outputs[name] === value) return;
    this.outputs[name] = value;
    this.onOutput?.(name, value);
  }

  #rtc(): RealTimeClock {
    const wholeSeconds = (ms: number): number => Math.floor(ms / 1000) * 1000;
    const nowMs = (): number => this.#timeline.nowUs / 1000;
    return Object.defineProperty({} as RealTimeClock, "time", {
      // The SDK's driver reads a chip that has never been set as the year 1900.
      get: () =>
        this.#rtcOffsetMs === undefined ? Date.UTC(1900, 0, 1) : wholeSeconds(this.#rtcOffsetMs + nowMs()),
      set: (unixMs: number) => (this.#rtcOffsetMs = wholeSeconds(unixMs) - nowMs()),
    });
  }
}
