import SMBus from "embedded:io/smbus";
import DS3231 from "embedded:RTC/DS3231";
import type { RealTimeClock } from "../../board/board.js";

const ADDRESS = 0x68;
/** The slow rate bears longer wires. */
const BUS_HZ = 100_000;
const STATUS_REGISTER = 0x0f;
const OSCILLATOR_STOPPED = 0x80;

/** The SDK's driver, plus a check of the flag that says that the clock has stopped and its time is wrong. */
class CheckedClock implements RealTimeClock {
  readonly #bus: SMBus;
  readonly #chip: DS3231;

  constructor(bus: SMBus) {
    this.#bus = bus;
    // The driver wants to open the bus and keep it to itself. `new` on this function hands it ours.
    function io(): SMBus {
      return bus;
    }
    this.#chip = new DS3231({ clock: { io } });
  }

  get time(): number | undefined {
    return this.#bus.readUint8(STATUS_REGISTER) & OSCILLATOR_STOPPED ? undefined : this.#chip.time;
  }

  set time(unixMs: number) {
    this.#chip.time = unixMs;
    this.#bus.writeUint8(STATUS_REGISTER, this.#bus.readUint8(STATUS_REGISTER) & ~OSCILLATOR_STOPPED);
  }
}

/** Undefined if no chip answers. The driver has then closed the bus. */
export function openRtc(pins: { data: number; clock: number }): RealTimeClock | undefined {
  try {
    // The SDK's typings of these options are wrong.
    return new CheckedClock(new SMBus({ ...pins, address: ADDRESS, hz: BUS_HZ } as never));
  } catch {
    return undefined;
  }
}
