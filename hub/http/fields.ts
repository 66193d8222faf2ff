/** Schemas that many routes share. */

import { z } from "zod";

/** A row's id, in a path, a query or a body. */
export const ID = z.coerce.number<number | string>("The hub has nothing under this name.").int().positive();

/** One line that a person has typed. It may not be empty. */
export function text(maxLength: number): z.ZodString {
  return z
    .string("Fill this in.")
    .trim()
    .min(1, "Fill this in.")
    .max(maxLength, `Use at most ${maxLength} characters.`)
    .refine((value) => !/[\p{Cc}\p{Cs}\p{Zl}\p{Zp}]/u.test(value), "Use one line of ordinary characters.");
}
