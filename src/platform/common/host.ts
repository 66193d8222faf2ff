import type { Board } from "../../board/board.js";
import type { Listener } from "../../core/events.js";
import type { Firmware } from "../../firmware.js";

/** What `openHost` gives. The manifest makes esp32/ or desktop/ the folder `wicket/platform/target`. */
export interface Host {
  board: Board;
  onEvent?: Listener;
  onStarted?: (firmware: Firmware) => void;
}
