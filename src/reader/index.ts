export type { Beep, KeyType, RequestMode, ValueMode } from "./commands.js";
export type { DriverOptions as ReaderOptions } from "./driver.js";
export { LinkError, type LinkFault, ReaderError, type StatusCode, StatusError } from "./errors.js";
export type { SerialOptions, SerialPort } from "../board/serial.js";
export type { Timer, Timers } from "../ticks.js";
export { READER_MODELS, type ReaderModel } from "./models.js";
export { Reader } from "./reader.js";
