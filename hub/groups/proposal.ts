/** The form of every route that shows who gains and who loses before it saves. */

import { z } from "zod";
import type { Hub } from "../hub.js";
import { accessService } from "./access.js";
import { EFFECT } from "./effect.js";

export const CONFIRM = z.object({
  confirm: z.string().max(64).optional().describe("The digest of the effect that was shown"),
});

export const PROPOSAL = z.object({
  saved: z.boolean().describe("False until `confirm` matches the effect, unless the change affects nobody"),
  effect: EFFECT,
});

/** The reply has what `apply` gives, too. */
export function propose<T extends object>(
  { hub, query }: { hub: Hub; query: z.infer<typeof CONFIRM> },
  apply: () => T,
  options?: { urgent?: boolean },
): z.infer<typeof PROPOSAL> & T {
  const { saved, effect, result } = hub.service(accessService).propose(apply, query.confirm, options);
  return { ...result, saved, effect };
}
