/** The module `wicket/reader`: the driver alone, for any Moddable app. */

import { timers } from "wicket/platform/common/timers";
import { Reader as PortableReader, type ReaderOptions, type Timers } from "wicket/reader/index";

export * from "wicket/reader/index";

/** Runs on the SDK's timers unless it is given others. */
export class Reader extends PortableReader {
  constructor(options: Omit<ReaderOptions, "timers"> & { timers?: Timers }) {
    super({ ...options, timers: options.timers ?? timers });
  }
}
