/** The images in the site's folder hold a card list, with names. */

import { existsSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { UnitFlash } from "../../desk/site/unit-flash.js";
import { partitionPath, readFlashFolder, whileLocked, writePartitions } from "../../desk/site/unit-folder.js";
import { finishMaintenance } from "../../offline/maintenance.js";
import { messageOf } from "../../src/check.js";
import { formatUid } from "../../src/mifare/uid.js";

/** Revokes these cards in every image, and takes their names out. Gives the folders where that failed, and why. */
export function eraseFromImages(
  siteFolder: string,
  name: string,
  uids: number[],
  present: number[],
): string[] {
  const images = join(siteFolder, "images");
  const folders = existsSync(images) ? readdirSync(images).map((it) => join(images, it)) : [];
  const [held, own] = [uids, present].map((list) => new Set(list.map(formatUid)));
  return folders
    .filter((folder) => existsSync(partitionPath(folder, "cards")))
    .flatMap((folder) => {
      try {
        whileLocked(folder, () => {
          const flash = readFlashFolder(folder);
          const cards = new UnitFlash(flash).cards();
          // A card that has passed on may be listed under its new holder's name.
          const isTheirs = (it: (typeof cards)[number]): boolean =>
            own.has(it.uid) || (held.has(it.uid) && it.name === name);
          if (!cards.some(isTheirs) && !(name && readFileSync(partitionPath(folder, "cards")).includes(name)))
            return;
          // Flash keeps what is superseded, so the list is written to a blank partition.
          const clean = new UnitFlash({ ...flash, cards: new Uint8Array(flash.cards.length).fill(0xff) });
          clean.replaceCards(
            cards.map((it) => (isTheirs(it) ? { uid: it.uid, name: "", enabled: false } : it)),
          );
          finishMaintenance(clean.storage);
          writePartitions(folder, clean.memory, ["cards"]);
        });
        return [];
      } catch (error) {
        return [`${folder} may still hold the name: ${messageOf(error)}.`];
      }
    });
}
