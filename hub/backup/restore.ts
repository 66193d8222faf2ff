/** Puts a backup in a site's place. Nothing is touched until all of it is unpacked and checked. */

import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { type Readable, pipeline } from "node:stream";
import { json } from "node:stream/consumers";
import { pipeline as copy } from "node:stream/promises";
import { createGunzip } from "node:zlib";
import { InputError } from "../../desk/errors.js";
import { makePrivateFolder, syncFolder } from "../../desk/files/disk.js";
import { SITE_KEY_FILE, readSiteKey } from "../../desk/site/key.js";
import { readSite } from "../../desk/site/site.js";
import { quote } from "../../desk/wording.js";
import { messageOf } from "../../src/check.js";
import { formatInstant } from "../../src/time/dates.js";
import { Audit } from "../audit.js";
import { Database, isDiskFault } from "../database/database.js";
import { lockFolder } from "../database/folder-lock.js";
import { migrate } from "../database/migrate.js";
import { MIGRATIONS } from "../migrations/index.js";
import { databasePath, hubFolder } from "../paths.js";
import { Settings } from "../settings.js";
import {
  ARCHIVED_DATABASE,
  ARCHIVED_WAL,
  BACKUP_NAME,
  FORMAT,
  MANIFEST,
  MANIFEST_FILE,
  isSiteFile,
} from "./archive.js";
import { carryOver } from "./carry-over.js";
import { JUST_RESTORED, UNREVIEWED_BACKUP } from "./review.js";
import { finishRestore, stageOf } from "./swap.js";
import { readTar } from "./tar.js";

const MAX_MANIFEST_BYTES = 4096;
const GZIP_MAGIC = 0x1f8b;

export interface Restored {
  madeAt: number;
  /** Where the files are that the backup has replaced, if there were any. */
  replaced: string | undefined;
  /** Whether those said who and what has been shut out since the backup. */
  knowsLater: boolean;
}

/** `path` itself, or the newest backup in it if it is a folder. */
function backupAt(path: string): string {
  const stats = fs.statSync(path, { throwIfNoEntry: false });
  if (stats?.isFile()) return path;
  if (!stats?.isDirectory()) throw new InputError(`there is no file ${path}; check the path`);
  const newest = fs
    .readdirSync(path)
    .sort()
    .findLast((name) => BACKUP_NAME.test(name));
  if (!newest)
    throw new InputError(`${path} holds no file named like wicket-backup-….tar.gz; give the file itself`);
  return join(path, newest);
}

export async function restoreBackup(path: string, folder: string): Promise<Restored> {
  const file = backupAt(path);
  makePrivateFolder(hubFolder(folder));
  const unlock = await lockFolder(folder);
  const unpacked = stageOf(folder, "unpacking");
  try {
    finishRestore(folder);
    const madeAt = await unpackAndCheck(file, unpacked);
    checkSameSite(folder, unpacked);
    const knowsLater = bringForward(folder, unpacked, madeAt);
    fs.renameSync(unpacked, stageOf(folder, "checked"));
    syncFolder(hubFolder(folder));
    return { madeAt, knowsLater, replaced: finishRestore(folder) };
  } finally {
    fs.rmSync(unpacked, { recursive: true, force: true });
    if (fs.readdirSync(hubFolder(folder)).length === 0) fs.rmdirSync(hubFolder(folder));
    await unlock();
  }
}

async function unpackAndCheck(file: string, target: string): Promise<number> {
  makePrivateFolder(hubFolder(target));
  const archive = openArchive(file);
  try {
    const madeAt = await unpack(archive, target);
    readSite(target);
    checkDatabase(databasePath(target));
    return madeAt;
  } catch (error) {
    if (isDiskFault(error))
      throw new Error(`there is no room to unpack ${file} in ${dirname(target)}; free some space`, {
        cause: error,
      });
    if (/newer Wicket/.test(messageOf(error)))
      throw new InputError(`${file} was made by a newer Wicket; update this one`);
    throw new InputError(`${file} is no backup of a hub, or is damaged (${messageOf(error)}); use another`);
  } finally {
    archive.destroy();
  }
}

/** Some browsers unzip what they download. */
function openArchive(file: string): Readable {
  const [fd, start] = [fs.openSync(file, "r"), Buffer.alloc(2)];
  fs.readSync(fd, start, 0, start.length, 0);
  const bytes = fs.createReadStream(file, { fd, start: 0 });
  // An error reaches whoever reads the last stream.
  return start.readUint16BE() === GZIP_MAGIC ? pipeline(bytes, createGunzip(), () => {}) : bytes;
}

async function unpack(archive: Readable, target: string): Promise<number> {
  let madeAt: number | undefined;
  for await (const { name, size, content } of readTar(archive)) {
    if (madeAt === undefined) {
      const isManifest = name === MANIFEST_FILE && size <= MAX_MANIFEST_BYTES;
      const manifest = MANIFEST.safeParse(isManifest && (await json(content as AsyncIterable<Buffer>))).data;
      if (!manifest) break;
      if (manifest.formatVersion > FORMAT.formatVersion) throw new RangeError("a newer Wicket made it");
      madeAt = manifest.madeAt;
    } else if (isSiteFile(name) || name === ARCHIVED_DATABASE || name === ARCHIVED_WAL)
      await copy(
        content,
        fs.createWriteStream(join(target, name), { flags: "wx", mode: 0o600, flush: true }),
      );
    else throw new RangeError(`it holds a stray file, ${quote(name)}`);
  }
  if (madeAt === undefined) throw new RangeError(`it does not begin with ${MANIFEST_FILE}`);
  return madeAt;
}

function checkDatabase(path: string): void {
  if (!fs.statSync(path, { throwIfNoEntry: false })?.size) throw new RangeError("it holds no database");
  const db = new Database(path);
  try {
    if (db.value("PRAGMA quick_check(1)") !== "ok") throw new RangeError("its database is damaged");
    migrate(db, MIGRATIONS);
  } finally {
    db.close();
  }
}

function bringForward(folder: string, unpacked: string, madeAt: number): boolean {
  const db = new Database(databasePath(unpacked));
  try {
    const knowsLater = carryOver(folder, unpacked, db);
    const settings = new Settings(db);
    settings.set(JUST_RESTORED, true);
    settings.set(UNREVIEWED_BACKUP, settings.get(UNREVIEWED_BACKUP) ?? madeAt);
    const audit = new Audit(db, () => Math.floor(Date.now() / 1000));
    audit.add("The hub", `Was restored from the backup of ${formatInstant(madeAt)}`);
    return knowsLater;
  } finally {
    db.close();
    for (const changed of [unpacked, hubFolder(unpacked)]) syncFolder(changed);
  }
}

/** Nothing replaces a site's key with another. One that is damaged is what a restore is for. */
function checkSameSite(folder: string, unpacked: string): void {
  let present: Uint8Array;
  try {
    present = readSiteKey(join(folder, SITE_KEY_FILE)).key;
  } catch {
    return;
  }
  if (Buffer.compare(present, readSiteKey(join(unpacked, SITE_KEY_FILE)).key) !== 0)
    throw new InputError(`${folder} holds another site than the backup; give a new folder with --site`);
}
