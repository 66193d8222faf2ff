/** A backup is a .tar.gz of the site's folder as it was at one instant, with a manifest in front. */

import { createReadStream, readFileSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { Readable, pipeline } from "node:stream";
import { constants, createGzip } from "node:zlib";
import { z } from "zod";
import { printable } from "../../desk/wording.js";
import type { Hub } from "../hub.js";
import { DATABASE_FILE, HUB_FOLDER } from "../paths.js";
import { MAX_NAME_BYTES, type TarFile, writeTar } from "./tar.js";

export const MANIFEST_FILE = "wicket-backup.json";
export const FORMAT = { format: "wicket-backup", formatVersion: 1 } as const;
export const MANIFEST = z.object({
  format: z.literal(FORMAT.format),
  formatVersion: z.number(),
  madeAt: z
    .number()
    .int()
    .min(0)
    .max(2 ** 32),
});

export const ARCHIVED_DATABASE = `${HUB_FOLDER}/${DATABASE_FILE}`;
export const ARCHIVED_WAL = `${ARCHIVED_DATABASE}-wal`;
export const BACKUP_NAME = /^wicket-backup-(\d{4}-\d\d-\d\d)-(\d\d)(\d\d)(\d\d)Z\.tar\.gz$/;

/** The site's files are read in one go, so that they agree with the database. */
const MAX_SITE_BYTES = 64 * 2 ** 20;

export function backupName(seconds: number): string {
  const [date, time] = new Date(seconds * 1000).toISOString().split(/[T.]/);
  return `wicket-backup-${date}-${time.replaceAll(":", "")}Z.tar.gz`;
}

/** Whether a file at the top of the site's folder belongs in a backup. */
export function isSiteFile(name: string): boolean {
  return (
    /^[^./\\:\p{Cc}][^/\\:\p{Cc}]*$/u.test(name) &&
    Buffer.byteLength(name) <= MAX_NAME_BYTES &&
    name !== HUB_FOLDER &&
    !name.startsWith("wicket-backup")
  );
}

/** The hub goes on working while this is read. Read it to its end, or destroy it. */
export function openBackup(hub: Hub): Readable {
  const madeAt = hub.now();
  const siteFiles = readSiteFiles(hub);
  const { size, wal, release } = hub.db.snapshot();
  function* files(): Generator<TarFile> {
    yield inMemory(MANIFEST_FILE, Buffer.from(JSON.stringify({ ...FORMAT, madeAt })));
    yield* siteFiles;
    yield { name: ARCHIVED_DATABASE, size, content: createReadStream(hub.db.path, { end: size - 1 }) };
    if (wal.length > 0) yield inMemory(ARCHIVED_WAL, wal);
  }
  const tar = Readable.from(writeTar(files(), madeAt), { objectMode: false });
  return pipeline(tar, createGzip({ level: constants.Z_BEST_SPEED }), release);
}

function readSiteFiles(hub: Hub): TarFile[] {
  const found = readdirSync(hub.folder)
    .filter(isSiteFile)
    .flatMap((name) => {
      const stats = statSync(join(hub.folder, name), { throwIfNoEntry: false });
      return stats?.isFile() ? { name, size: stats.size } : [];
    });
  let room = MAX_SITE_BYTES;
  // Smallest first: the key and the settings are small, and what is large is someone's export.
  return found
    .sort((a, b) => a.size - b.size)
    .flatMap(({ name, size }) => {
      if ((room -= size) >= 0) return inMemory(name, readFileSync(join(hub.folder, name)));
      hub.log(`the backup leaves out ${printable(name)}, as the site's files are over 64 MiB together`);
      return [];
    });
}

function inMemory(name: string, bytes: Uint8Array): TarFile {
  return { name, size: bytes.length, content: [bytes] };
}
