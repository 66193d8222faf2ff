import { Digest } from "crypt";
import flash from "embedded:storage/flash";
import Update from "embedded:update";
import type { AppSlots } from "../../board/board.js";
import { verifySignature } from "../common/signature.js";
import { noteRestart } from "./boot-cause.js";

function restart(): void {
  noteRestart();
  (globalThis as unknown as { System: { restart(): void } }).System.restart();
}

export function openSlots(): AppSlots {
  const spare = flash.open({ path: "nextota" });
  return {
    otadata: flash.open({ path: "otadata" }),
    running: flash.open({ path: "running" }),
    spare,
    openSpare: () => Update.open({ partition: spare as never }),
    sha256: () => new Digest("SHA256") as never,
    verify: verifySignature,
    restart,
  };
}
