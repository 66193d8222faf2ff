/** Keeps other sites out: their pages in a visitor's browser, and their names pointed at the hub's address. */

import { X509Certificate } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import { hostname, networkInterfaces } from "node:os";
import type { HubOptions, Tls } from "../options.js";
import { Refusal } from "./refusal.js";

export const LOOPBACK_NAMES = ["localhost", "127.0.0.1", "::1"];

export function isLoopback(host: string): boolean {
  return LOOPBACK_NAMES.includes(host) || /^127(\.\d+){3}$/.test(host);
}

/** Asked for each time, as a laptop's addresses change. */
export function machineNames(): string[] {
  const addresses = Object.values(networkInterfaces()).flatMap((list = []) => list.map((it) => it.address));
  const name = hostname().toLowerCase();
  return [name, `${name.split(".")[0]}.local`, ...addresses];
}

export function hostChecker({ listen, names = [] }: HubOptions, tls?: Tls): (header?: string) => void {
  const given = [...LOOPBACK_NAMES, listen.host, ...names].map((name) => name.toLowerCase());
  const certificate = tls && new X509Certificate(tls.cert);
  return (header = "") => {
    const [, address, name = address] =
      /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::\d+)?$/.exec(header.toLowerCase()) ?? [];
    const isOurs =
      name !== undefined &&
      (given.includes(name) ||
        certificate?.checkHost(name) !== undefined ||
        (!isLoopback(listen.host) && machineNames().includes(name)));
    if (!isOurs)
      throw new Refusal(
        403,
        "The hub does not answer to this name. Use its address, or start it with --name.",
      );
  };
}

/** A browser names the page behind a request in one of two headers. A script sends neither, and has no cookie to lend. */
export function checkSameOrigin({ origin, host, "sec-fetch-site": site }: IncomingHttpHeaders): void {
  const isForeign =
    (site !== undefined && site !== "same-origin" && site !== "none") ||
    (origin !== undefined && origin.replace(/^https?:\/\//, "") !== host?.toLowerCase());
  if (isForeign) throw new Refusal(403, "This request came from another site.");
}
