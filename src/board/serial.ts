/** The part of an ECMA-419 serial instance that the driver uses. */
export interface SerialPort {
  /** All that has arrived, or undefined. With `into`, it is put there and its length is given. */
  read(into?: Uint8Array): ArrayBuffer | number | undefined;
  /** The buffer may change once this has returned. */
  write(buffer: ArrayBuffer): void;
  close(): void;
}

/** The serial class in `io`, beside the options that it needs: pins and port, or a device path. */
export interface SerialOptions {
  io: new (options: never) => SerialPort;
  /** Whether `read` takes `into`, which saves allocating. The SDK's class does on the ESP32, but not on Linux. */
  readsInto?: boolean;
  [option: string]: unknown;
}
