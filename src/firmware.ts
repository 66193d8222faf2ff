import { Admin } from "./admin/admin.js";
import type { Board } from "./board.js";
import { Controller } from "./controller.js";
import type { Listener } from "./core/events.js";

export interface Firmware {
  controller: Controller;
  admin: Admin;
}

/** Where every host begins. */
export function startFirmware(board: Board, listener: Listener): Firmware {
  const controller = new Controller(board, listener);
  return { controller, admin: new Admin(controller) };
}
