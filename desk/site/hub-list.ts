/** What a hub leaves in the site's folder, so that the command line does not undo its changes unawares. */

import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../errors.js";
import { readInputFile, writeOutputFile } from "../files/disk.js";
import { isObject } from "../files/json.js";
import { sortedByUid } from "../lists/card.js";
import { MAX_LIST_BYTES, type SiteCard, isByDoor } from "../lists/index.js";
import { counted } from "../wording.js";

export const HUB_LIST_FILE = "hub-list.json";

interface HubList {
  /** Of a card list that says what the hub says. Null while there is none. */
  digest: string | null;
  barred: string[];
}

export function listDigest(content: Uint8Array | string): string {
  return createHash("sha256").update(content).digest("hex");
}

export function writeHubList(folder: string, list: HubList): void {
  writeOutputFile(join(folder, HUB_LIST_FILE), `${JSON.stringify(list)}\n`);
}

/** If a hub runs the site and `path` is not its list: warns, and keeps the hub's barred cards barred. */
export function underHub(
  folder: string,
  path: string,
  cards: SiteCard[],
  warn?: (text: string) => void,
): SiteCard[] {
  const hub = readHubList(folder);
  if (!hub || hub.digest === listDigest(readInputFile(path, MAX_LIST_BYTES, "card list"))) return cards;
  const byUid = new Map(cards.map((card) => [card.uid, card]));
  const lifted = hub.barred.filter((uid) => byUid.get(uid)?.enabled !== false);
  const unlisted = { name: "", ...(isByDoor(cards) && { doors: [] }) };
  for (const uid of lifted) byUid.set(uid, { ...unlisted, ...byUid.get(uid), uid, enabled: false });
  const kept =
    lifted.length > 0
      ? `; the hub has barred ${counted(lifted.length, "card")} that it would let in, and that is kept`
      : "";
  warn?.(
    `${path} differs from the hub's list${kept}; the hub's own units keep the hub's list, so review the file there, under Members`,
  );
  return sortedByUid(byUid.values());
}

export function isRunByHub(folder: string): boolean {
  return existsSync(join(folder, HUB_LIST_FILE));
}

function readHubList(folder: string): HubList | undefined {
  if (!isRunByHub(folder)) return undefined;
  const path = join(folder, HUB_LIST_FILE);
  const text = Buffer.from(readInputFile(path, MAX_LIST_BYTES, "hub's list")).toString();
  const isUid = (uid: unknown): boolean => typeof uid === "string" && /^[0-9A-F]{8}$/.test(uid);
  try {
    const list: unknown = JSON.parse(text);
    if (isObject(list) && Array.isArray(list.barred) && list.barred.every(isUid))
      return list as unknown as HubList;
  } catch {
    // Text that is no JSON is reported as any other damage is.
  }
  throw new InputError(
    `${path} is damaged; start the hub to write it again, or delete it if the site has no hub`,
  );
}
