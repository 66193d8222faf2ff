import { Admin } from "./admin/admin.js";
import { Network } from "./admin/network/network.js";
import type { Board } from "./board.js";
import { Controller } from "./controller.js";
import type { Listener } from "./core/events.js";

export interface Firmware {
  controller: Controller;
  admin: Admin;
  network: Network | undefined;
}

/** Where every host begins. */
export function startFirmware(board: Board, listener: Listener): Firmware {
  const controller = new Controller(board, listener);
  const admin = new Admin(controller);
  const network = board.network && new Network(admin, board.network);
  admin.network = network;
  return { controller, admin, network };
}
