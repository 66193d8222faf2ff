import { InputError } from "./errors.js";

export function isUrl(text: string): boolean {
  return /^[a-z]{2,}:\/\//i.test(text);
}

/** Its errors never quote the text, which may hold a password. */
export function parseUrl(text: string, protocols: readonly string[], example: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url?.hostname || !protocols.includes(url.protocol))
    throw new InputError(`that is no address that can be used here; give one like ${example}`);
  if (url.password) throw new InputError("others can see a password in an address", "separate-password");
  return url;
}
