/** The site's books. They are worked out from the tills' records, and are never stored. */

import { statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { CsvTable } from "../../desk/reconcile/report-csv.js";
import { WRITE_OFFS_FILE } from "../../desk/reconcile/write-offs.js";
import { dayOfTakings, parseDayStart } from "../../desk/site/books-settings.js";
import { messageOf } from "../../src/check.js";
import { formatDate } from "../../src/time/dates.js";
import { parseZone } from "../../src/time/zone.js";
import { Refusal } from "../http/refusal.js";
import type { Hub, Service } from "../hub.js";
import { recordsService } from "../records/records.js";
import { BookkeeperThread } from "./bookkeeper-thread.js";
import type { Calendar, ReportSettings } from "./bookkeeper.js";
import { DOUBTS } from "./foreign-payments.js";
import { supplyProducts } from "./products.js";
import type { Summary } from "./summary.js";
import { followOrders } from "./till-orders.js";
import { lastRecordId, tillRecords, unitsWithBooks } from "./till-records.js";

/** How long a view waits for a check before it shows the last one. */
const GLANCE_MS = 100;
/** While records keep coming, views start checks for at most a tenth of the time. */
const REST_FACTOR = 9;
const RETRY_MS = 10_000;

export interface Glance {
  /** Absent until the first check since the hub's start has ended. */
  summary?: Summary;
  /** Something has changed since `summary`. */
  checking: boolean;
  fault?: string;
}

interface Desk {
  thread: BookkeeperThread;
  /** The calendar and the doubts under which it took its records. */
  terms: string;
  /** It has the records up to this one. */
  lastId: number;
}

export class Books {
  readonly #hub: Hub;
  #desk: Desk | undefined;
  /** As of the last check. They outlast the desk. */
  #unitIds: number[] = [];
  /** How many exports and write-offs need the desk. */
  #users = 0;
  /** How many tasks want the desk's memory. */
  #rivals = 0;
  /** Counts the times that a till's records have come. */
  #arrivals = 0;
  #checked: { stamp: string; summary: Summary } | undefined;
  #failed: { stamp: string; fault: string } | undefined;
  #running: Promise<void> | undefined;
  #restUntil = 0;
  /** The desk holds records that have been removed. */
  #isDeskWrong = false;
  #isClosed = false;

  constructor(hub: Hub) {
    this.#hub = hub;
    hub.service(recordsService).onStored((held) => {
      const isBooked = ({ unitId, record }: (typeof held)[number]): boolean =>
        "till" in record || this.#unitIds.includes(unitId);
      if (held.some(isBooked)) this.#arrivals++;
    });
    hub.service(recordsService).onRemoved(() => {
      this.#isDeskWrong = true;
      this.#arrivals++;
    });
  }

  /** The day of takings that it is now, in days since 1970. */
  today(): number {
    const { zone, dayStarts } = this.#calendar();
    return dayOfTakings(parseZone(zone), parseDayStart(dayStarts), this.#hub.now());
  }

  tillNames(): Map<number, string> {
    const sql = "SELECT till_id AS id, name FROM units WHERE till_id NOT NULL ORDER BY status != 'removed'";
    return new Map(this.#hub.db.all<{ id: number; name: string }>(sql).map(({ id, name }) => [id, name]));
  }

  prepare(): void {
    void this.#check();
  }

  /** For views: it answers at once, and starts a check if one is due. */
  async glance(): Promise<Glance> {
    const stamp = this.#stamp();
    if (this.#checked?.stamp !== stamp && this.#rivals === 0) {
      const isMended = this.#failed && this.#failed.stamp !== stamp;
      if (isMended || performance.now() >= this.#restUntil) void this.#check();
      if (this.#running) await Promise.race([this.#running, sleep(GLANCE_MS)]);
    }
    const checking = this.#checked?.stamp !== stamp;
    return { summary: this.#checked?.summary, checking, fault: checking ? this.#failed?.fault : undefined };
  }

  /** For decisions and exports: with every record that the hub holds now. */
  async current(): Promise<Summary> {
    const stamp = this.#stamp();
    await this.#running;
    if (this.#checked?.stamp !== stamp || this.#failed) await this.#check();
    if (this.#failed || !this.#checked)
      throw new Refusal(409, `The books cannot be checked: ${this.#failed?.fault}`);
    return this.#checked.summary;
  }

  async csv(table: CsvTable, from?: string, to?: string): Promise<string> {
    return this.#withThread((thread) => thread.call("csv", table, from, to));
  }

  async writeOff(id: string, reason: string): Promise<void> {
    const date = formatDate(dayOfTakings(parseZone(this.#calendar().zone), 0, this.#hub.now()));
    await this.#withThread((thread) => thread.call("writeOff", id, { reason, date }));
    this.#restUntil = 0;
  }

  /** Ends the thread, as `work` needs its memory. Meanwhile views get the last summary, and start no check. */
  async makeRoomFor<T>(work: () => Promise<T>): Promise<T> {
    this.#rivals++;
    try {
      await this.#running;
      if (this.#users === 0 && !this.#running) await this.#endDesk();
      return await work();
    } finally {
      this.#rivals--;
    }
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#desk?.thread.close();
    await this.#running;
  }

  async #withThread<T>(use: (thread: BookkeeperThread) => Promise<T>): Promise<T> {
    this.#users++;
    try {
      // A summary that is up to date is not enough: a new thread has yet to make its report.
      if (!this.#desk) this.#arrivals++;
      await this.current();
      return await use((this.#desk as Desk).thread);
    } finally {
      this.#users--;
    }
  }

  async #endDesk(): Promise<void> {
    const desk = this.#desk;
    this.#desk = undefined;
    await desk?.thread.close();
  }

  #calendar(): Calendar {
    const { settings, books } = this.#hub.site;
    return { zone: settings.zone, dayStarts: books.dayStarts ?? "00:00" };
  }

  #settings(): ReportSettings {
    return { ...this.#hub.site.books, folder: this.#hub.folder, tillNames: this.tillNames() };
  }

  /** Differs whenever a check could give another result. The command line may write findings off too. */
  #stamp(): string {
    const file = statSync(join(this.#hub.folder, WRITE_OFFS_FILE), { throwIfNoEntry: false });
    const { tillNames, ...settings } = this.#settings();
    return JSON.stringify([
      this.#arrivals,
      this.#calendar(),
      this.#hub.settings.get(DOUBTS),
      settings,
      [...tillNames],
      file?.mtimeMs,
      file?.size,
    ]);
  }

  /** Never rejects. */
  #check(): Promise<void> {
    return (this.#running ??= this.#runCheck().finally(() => (this.#running = undefined)));
  }

  async #runCheck(): Promise<void> {
    let stamp = "";
    try {
      if (this.#isClosed) throw new Error("the hub is stopping");
      stamp = this.#stamp();
      const { thread } = await this.#feed();
      // A new thread's start must not count as the check's time, which decides how long the rest is.
      await thread.call("add", new Uint8Array());
      const start = performance.now();
      this.#checked = { stamp, summary: await thread.call("check", this.#settings()) };
      this.#failed = undefined;
      this.#restUntil = performance.now() + REST_FACTOR * (performance.now() - start);
    } catch (error) {
      this.#failed = { stamp, fault: messageOf(error) };
      this.#restUntil = performance.now() + RETRY_MS;
      // It may have taken half a page.
      await this.#endDesk();
    }
  }

  /** Gives the bookkeeper the records that it lacks, or starts anew if those that it has no longer do. */
  async #feed(): Promise<Desk> {
    const { db } = this.#hub;
    const [calendar, unitIds, lastId] = [this.#calendar(), unitsWithBooks(db), lastRecordId(db)];
    let desk = this.#desk;
    const wasMissed = (id: number): boolean =>
      !this.#unitIds.includes(id) &&
      !!db.get("SELECT 1 FROM records WHERE unit_id = ? AND +id <= ? LIMIT 1", id, desk?.lastId);
    const doubts = this.#hub.settings.get(DOUBTS);
    const terms = JSON.stringify([calendar, doubts]);
    const isOutdated = desk?.terms !== terms || unitIds.some(wasMissed);
    this.#unitIds = unitIds;
    if (!desk || isOutdated || this.#isDeskWrong) {
      this.#isDeskWrong = false;
      const old = desk;
      desk = this.#desk = {
        thread: new BookkeeperThread(calendar),
        terms,
        lastId: 0,
      };
      await old?.thread.close();
    }
    // The next page is read while the thread takes in the last.
    let taking: Promise<unknown> = Promise.resolve();
    for await (const lines of tillRecords(db, unitIds, desk.lastId, lastId, doubts)) {
      await taking;
      taking = desk.thread.call("add", lines);
      taking.catch(() => undefined);
    }
    await taking;
    desk.lastId = lastId;
    return desk;
  }
}

export const booksService: Service<Books> = {
  start(hub) {
    supplyProducts(hub);
    followOrders(hub);
    const books = new Books(hub);
    // The first check reads every record, so it does not wait for somebody to look.
    if (hub.db.get("SELECT 1 FROM ledgers WHERE has_money LIMIT 1")) books.prepare();
    return books;
  },
  stop: (books) => books.close(),
};
