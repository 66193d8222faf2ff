/** The part of an ECMA-419 serial instance that the driver uses. */
export interface SerialPort {
  /** All that has arrived, or undefined. */
  read(): ArrayBuffer | number | undefined;
  write(buffer: ArrayBuffer): void;
  close(): void;
}

/** The serial class in `io`, beside the options that it needs: pins and port, or a device path. */
export interface SerialOptions {
  io: new (options: never) => SerialPort;
  [option: string]: unknown;
}
