/** The code in the link that the terminal shows. It makes one admin, or gives one a new password. */

import { createHash, randomBytes, timingSafeEqual } from "node:crypto";
import { Refusal } from "../http/refusal.js";
import type { Service } from "../hub.js";
import { allAccounts, isWorkingAdmin } from "./accounts.js";

export class Setup {
  /** Undefined once used, and if an admin can sign in and the hub was not asked to recover. */
  code: string | undefined;

  constructor(isOffered: boolean) {
    this.code = isOffered ? randomBytes(12).toString("hex") : undefined;
  }

  check(code: string): void {
    const digest = (text: string): Buffer => createHash("sha256").update(text).digest();
    if (this.code === undefined || !timingSafeEqual(digest(code), digest(this.code)))
      throw new Refusal(
        403,
        "This link is used up or out of date. Use the one that the hub's terminal shows.",
      );
  }
}

export const setupService: Service<Setup> = {
  start: (hub) => new Setup(Boolean(hub.options.recover) || !allAccounts(hub).some(isWorkingAdmin)),
};
