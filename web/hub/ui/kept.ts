/** What a list was showing, so that going back to it finds the same search and page. */

import { useEffect, useState } from "preact/hooks";

/** In memory and not in the address, as a browser's history would keep the names that were searched for. */
const kept = new Map<string, unknown>();
let isGoingBack = false;

addEventListener("popstate", () => (isGoingBack = true));
addEventListener("click", ({ target }) => (isGoingBack = !!(target as Element).closest("a.back")), true);

export function useKept<T>(name: string, initial: T): [T, (value: T) => void] {
  const [key] = useState(`${location.pathname} ${name}`);
  const [value, setValue] = useState(isGoingBack && kept.has(key) ? (kept.get(key) as T) : initial);
  useEffect(() => void kept.set(key, value), [value]);
  return [value, setValue];
}
