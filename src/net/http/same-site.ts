/** Keeps other sites' pages from using a browser on our network against us. */

import { ApiError, invalid } from "../../operations/errors.js";

/** A foreign name that leads here is how DNS rebinding works. An address cannot be rebound. */
export function checkHost(headers: Map<string, string>, ownNames: readonly (string | undefined)[]): void {
  const host = headers.get("host");
  if (!host) throw invalid("a request needs a Host header");
  const name = host.toLowerCase().replace(/\.?(:\d{1,5})?$/, "");
  if (name === "localhost" || /^(\d{1,3}(\.\d{1,3}){3}|\[[\da-f:.]{2,45}\])$/.test(name)) return;
  if (name && ownNames.some((own) => own?.toLowerCase() === name)) return;
  throw new ApiError(403, "foreign-host", "this is not the unit's name: use its address, or set hostName");
}

export function checkOrigin(headers: Map<string, string>): void {
  const host = headers.get("host")?.toLowerCase();
  const origin = headers.get("origin")?.toLowerCase();
  const site = headers.get("sec-fetch-site") ?? "none";
  // A proxy in front of the unit may add TLS.
  const ours = origin === undefined || origin === `http://${host}` || origin === `https://${host}`;
  if (!ours || (site !== "none" && site !== "same-origin"))
    throw new ApiError(403, "cross-site", "requests from other sites are refused");
}
