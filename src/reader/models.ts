export const READER_MODELS = Object.freeze(["rs232", "usb", "mf6201st"] as const);

/**
 * `rs232` and `usb` are the two RHMMF1RW readers, `mf6201st` is the TTL module. On each, Clr_LED_Bit shows
 * "go" (green, or CTL low) and Set_LED_Bit is the rest state (off, red, or CTL high).
 */
export type ReaderModel = (typeof READER_MODELS)[number];

/** Only the module makes tones. The others have a buzzer of their own, and want 0. */
export function hasTones(model: ReaderModel): boolean {
  return model === "mf6201st";
}

/** The module's tone byte for 2 kHz. */
export const DEFAULT_TONE = 198;
