/** Every failure leaves the hub as `{ error, field? }`, in words for the person at the console. */

import type { FastifyError, FastifyRequest } from "fastify";
import { z } from "zod";
import { DeskError, InputError } from "../../desk/errors.js";
import { isDiskFault } from "../database/database.js";
import { Refusal } from "./refusal.js";

export const ERROR_REPLY = z.object({
  error: z.string(),
  field: z.string().optional().describe("The part of the input that is at fault"),
});

/** Undefined for a fault of the hub's own. */
export function refusalFor(error: FastifyError, request: FastifyRequest): Refusal | undefined {
  if (error instanceof Refusal) return error;
  if (isDiskFault(error))
    return new Refusal(507, "The hub could not save this. Its disk is full or failing: free some space.");
  if (error.validation) {
    const [{ instancePath, message = "This is not valid." }] = error.validation;
    const field = instancePath.slice(1).replaceAll("/", ".");
    return new Refusal(400, message, field || undefined);
  }
  if (error.statusCode === 413)
    return new Refusal(413, `This is over the limit of ${sizeText(request.routeOptions.bodyLimit)}.`);
  if (error instanceof InputError || error instanceof RangeError) return new Refusal(400, error.message);
  if (error instanceof DeskError) return new Refusal(502, error.message);
  const { statusCode = 500 } = error;
  return statusCode < 500 ? new Refusal(statusCode, error.message) : undefined;
}

/** The desk's messages are written to follow "error: ". */
export function asSentence(message: string): string {
  const capitalised = message.replace(/^[a-z]+(?=[ ,'])/, (word) => word[0].toUpperCase() + word.slice(1));
  return /[.?!]$/.test(capitalised) ? capitalised : `${capitalised}.`;
}

function sizeText(bytes: number): string {
  return bytes >= 2 ** 20 ? `${Math.round(bytes / 2 ** 20)} MiB` : `${Math.round(bytes / 1024)} KiB`;
}
