/** Requests to a unit that has no key of its own, through the `command` topic. It can only work its door. */

import { RequestError } from "../../desk/fleet/index.js";
import type { Fields } from "../../src/core/events.js";
import type { OperationName } from "../../src/operation-table.js";

const RESULT_WITHIN_MS = 15_000;
const COMMANDS: Partial<Record<OperationName, string>> = {
  unlock: "unlock",
  lock: "lock",
  setLockdown: "lockdown",
};

function tooOld(): RequestError {
  return new RequestError(
    "too-old",
    "it cannot do this for the hub until its firmware is updated and it is connected anew",
  );
}

export class TicketCommands {
  ticket: string | null | undefined;
  readonly #send: (text: string) => void;
  #end: ((error?: RequestError) => void) | undefined;
  #spent: string | undefined;

  constructor(send: (text: string) => void) {
    this.#send = send;
  }

  async request(operation: OperationName, args: object): Promise<void> {
    const [command, { ticket }] = [COMMANDS[operation], this];
    if (!command) throw tooOld();
    if (!ticket)
      throw new RequestError("disabled", "commands are off; turn them on under MQTT on its own page");
    if (this.#end) throw new RequestError("busy", "it is doing another command; try again");
    await new Promise<void>((resolve, reject) => {
      const timer = setTimeout(() => this.close(), RESULT_WITHIN_MS);
      this.#end = (error) => {
        clearTimeout(timer);
        this.#end = undefined;
        if (error) reject(error);
        else resolve();
      };
      this.#spent = ticket;
      this.#send(JSON.stringify({ command, ticket, ...args }));
    });
  }

  takeResult({ ticket, nextTicket, ok, code, error }: Fields): void {
    if (typeof nextTicket === "string") this.ticket = nextTicket;
    // A command with a field that the unit does not know is refused before its ticket is read.
    if (ticket !== undefined && ticket !== this.#spent) return;
    if (ok === true) this.#end?.();
    else this.#end?.(code === "invalid" ? tooOld() : new RequestError(String(code), String(error)));
  }

  close(): void {
    this.#end?.(new RequestError("no-reply", "the unit's answer did not come: check whether it was done"));
  }
}
