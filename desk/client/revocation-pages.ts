/** Reads the pages of `listRevocations`, of a unit that may be stolen. A page in a browser can import this too. */

/** Above the 13,448 that the largest board holds. */
export const MAX_REVOCATIONS = 16_384;
const UIDS_PER_PAGE = 32;

/** Every page but the last is full. */
function isPage(page: unknown): page is { uids: string[]; next?: string } {
  const { uids, next } = (page ?? {}) as { uids?: unknown; next?: unknown };
  const isUid = (it: unknown): boolean => typeof it === "string" && /^[\dA-F]{8}$/.test(it);
  if (!Array.isArray(uids) || uids.length > UIDS_PER_PAGE || !uids.every(isUid)) return false;
  return next === undefined || (uids.length === UIDS_PER_PAGE && next === uids.at(-1));
}

export class RevocationPages {
  /** The argument for the next page. */
  after: string | undefined;
  readonly #uids = new Set<string>();
  #pagesLeft = MAX_REVOCATIONS / UIDS_PER_PAGE;

  /** Gives all the UIDs, ascending, after the last page. Gives an error for a page that no unit would send. */
  add(page: unknown): string[] | Error | undefined {
    if (!isPage(page)) return new Error("the unit's list of revoked cards is garbled");
    for (const uid of page.uids) this.#uids.add(uid);
    this.after = page.next;
    if (page.next === undefined) return [...this.#uids].sort();
    return --this.#pagesLeft > 0 ? undefined : new Error("the unit's list of revoked cards does not end");
  }
}

export async function readRevocations(ask: (after?: string) => Promise<unknown>): Promise<string[]> {
  for (const pages = new RevocationPages(); ;) {
    const uids = pages.add(await ask(pages.after));
    if (uids instanceof Error) throw uids;
    if (uids) return uids;
  }
}
