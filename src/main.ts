/** The entry point on XS. Preloading it puts every module that it imports into ROM. */

import { openHost } from "wicket/platform/target/host";
import { startFirmware } from "./firmware.js";

export default function main(): void {
  const host = openHost();
  startFirmware(host.board, (event) => host.onEvent?.(event), host.onStarted);
}
