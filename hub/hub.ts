import type { Site } from "../desk/site/site.js";
import { Audit } from "./audit.js";
import type { Database } from "./database/database.js";
import type { HubOptions } from "./options.js";
import { Settings } from "./settings.js";
import { type PlanJson, SiteFolder } from "./site/site-folder.js";

/** A part of the hub that lives as long as it runs. */
export interface Service<T> {
  start(hub: Hub): T | Promise<T>;
  stop?(running: T): unknown;
}

/** What every route and service works with. */
export class Hub {
  readonly options: HubOptions;
  readonly folder: string;
  readonly db: Database;
  readonly settings: Settings;
  readonly audit: Audit;
  /** Whether this is the first start after a restore, so that units may be ahead of the database. */
  readonly restored: boolean;
  readonly #siteFolder: SiteFolder;
  readonly #services = new Map<Service<unknown>, unknown>();

  constructor(options: HubOptions, db: Database, restored = false) {
    this.options = options;
    this.folder = options.folder;
    this.db = db;
    this.settings = new Settings(db);
    this.audit = new Audit(db, () => this.now());
    this.restored = restored;
    this.#siteFolder = new SiteFolder(options.folder, (line) => this.log(line));
  }

  /** Whole seconds since 1970. */
  now(): number {
    return Math.floor(this.options.now?.() ?? Date.now() / 1000);
  }

  log(line: string): void {
    this.options.log?.(line);
  }

  get site(): Site {
    return this.#siteFolder.current();
  }

  /** Edits the site's settings file. Throws a RangeError, and changes nothing, if the result is not valid. */
  changeSite(edit: (json: PlanJson) => void): void {
    this.#siteFolder.change(edit);
  }

  onSiteChange(listener: (site: Site) => void): void {
    this.#siteFolder.listeners.push(listener);
  }

  service<T>(service: Service<T>): T {
    if (!this.#services.has(service)) throw new Error("this service is not running; see hub/services.ts");
    return this.#services.get(service) as T;
  }

  async startServices(services: readonly Service<unknown>[]): Promise<void> {
    for (const service of services) this.#services.set(service, await service.start(this));
  }

  async stopServices(): Promise<void> {
    for (const [service, running] of [...this.#services].reverse()) {
      await service.stop?.(running);
      this.#services.delete(service);
    }
  }
}
