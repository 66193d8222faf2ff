/** Schemas that the routes about members and cards share. */

import { z } from "zod";
import { formatUid } from "../../src/mifare/uid.js";
import { CARD_STATES } from "./card-state.js";
import type { HeldCard } from "./cards.js";

export const MEMBER_STAFF = ["admin", "desk"] as const;

export const UID = z.string().regex(/^[0-9a-f]{8}$/i, "A card's number has 8 hex digits, such as 1BEC07EC.");
export const NAMED = z.object({ id: z.number(), name: z.string() });
export const CARD = z.object({ uid: z.string(), state: z.enum(CARD_STATES) });

export const cardJson = ({ uid, state }: HeldCard): z.infer<typeof CARD> => ({ uid: formatUid(uid), state });

/** An audit entry that names a member, and so is erased with them. */
export const about = (id: number, text: string): { text: string; about: string } => ({
  text,
  about: `member:${id}`,
});
