/** The site's settings file, which the hub shares with the command line and with whoever edits it. */

import { statSync } from "node:fs";
import { join } from "node:path";
import { syncFolder, writeOutputFile } from "../../desk/files/disk.js";
import { PLAN_FILE, checkPlan, readPlanJson } from "../../desk/site/plan.js";
import { type Site, readSite } from "../../desk/site/site.js";
import { messageOf } from "../../src/check.js";

type Section = Record<string, unknown>;

export interface PlanJson {
  settings: Section;
  schedules: Record<string, string[]>;
  holidays: string[];
  doors: Record<string, Section>;
  tills: Record<string, Section>;
  books: Section;
}

/** The site is read for every record, so the file is not looked at each time. */
const RECHECK_MS = 250;

export class SiteFolder {
  readonly listeners: ((site: Site) => void)[] = [];
  readonly #folder: string;
  readonly #path: string;
  readonly #log: (line: string) => void;
  #site: Site;
  #stamp: string;
  #checkedAt = -Infinity;

  constructor(folder: string, log: (line: string) => void) {
    this.#folder = folder;
    this.#path = join(folder, PLAN_FILE);
    this.#log = log;
    this.#stamp = this.#readStamp();
    this.#site = readSite(folder);
  }

  current(): Site {
    if (performance.now() - this.#checkedAt >= RECHECK_MS) {
      this.#checkedAt = performance.now();
      if (this.#readStamp() !== this.#stamp) this.#reload();
    }
    return this.#site;
  }

  change(edit: (json: PlanJson) => void): void {
    const json = readPlanJson(this.#folder) as PlanJson;
    for (const section of ["settings", "schedules", "doors", "tills", "books"] as const) json[section] ??= {};
    json.holidays ??= [];
    edit(json);
    // The command of release 0.1 refuses a file that has this section.
    const books = Object.values(json.books).some((it) => it !== undefined) ? json.books : undefined;
    const text = `${JSON.stringify({ ...json, books }, undefined, 2)}\n`;
    checkPlan(JSON.parse(text));
    writeOutputFile(this.#path, text);
    syncFolder(this.#folder);
    this.#reload();
  }

  #reload(): void {
    this.#stamp = this.#readStamp();
    try {
      this.#site = readSite(this.#folder);
    } catch (error) {
      return this.#log(`${messageOf(error)}. The hub goes on with the settings that it had.`);
    }
    for (const listener of this.listeners) listener(this.#site);
  }

  #readStamp(): string {
    const stats = statSync(this.#path, { throwIfNoEntry: false });
    return `${stats?.ino} ${stats?.mtimeMs} ${stats?.size}`;
  }
}
