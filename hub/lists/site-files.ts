/**
 * Keeps cards.csv, and the schedules and holidays of site.json, as the hub has them, for the command line. What
 * somebody else has written there is neither overwritten nor applied until it has been reviewed.
 */

import { existsSync, readFileSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { InputError } from "../../desk/errors.js";
import { makePrivateFolder, writeOutputFile } from "../../desk/files/disk.js";
import { MAX_LIST_BYTES } from "../../desk/lists/index.js";
import { listDigest, writeHubList } from "../../desk/site/hub-list.js";
import { LIST_FILE } from "../../desk/site/list-file.js";
import { doorsOf } from "../../desk/site/plan.js";
import { messageOf } from "../../src/check.js";
import { formatUid } from "../../src/mifare/uid.js";
import { type Access, type Proposal, accessService } from "../groups/access.js";
import { spanText } from "../groups/hours.js";
import type { Lists } from "../groups/lists.js";
import { Refusal } from "../http/refusal.js";
import type { Hub, Service } from "../hub.js";
import { setting } from "../settings.js";
import { type ImportCounts, countsText } from "./import.js";
import { inPlainWords } from "./plain-words.js";
import { siteListText } from "./site-cards.js";
import { type Calendar, calendarOfSite, takeInCalendar, takeInList } from "./take-in.js";

/** Digests of what the hub has written or taken in. There are two, as it may stop between noting and writing. */
const KNOWN = {
  list: setting<string[]>("knownListDigests", []),
  calendar: setting<string[]>("knownCalendarDigests", []),
};
type Part = keyof typeof KNOWN;
/** Set while cards.csv holds more than the hub has taken from it, such as a column of phone numbers. */
const KEEP_COPY = setting<boolean>("keepListCopy", false);
export const KEPT_LISTS = "earlier-lists";

/** A longer list is written a little later, once for many changes. */
const MAX_CARDS_AT_ONCE = 2000;
const DELAY_MS_PER_CARD = 0.5;
const NO_CHANGES: ImportCounts = { added: 0, changed: 0, unchanged: 0, switchedOff: 0 };

/** cards.csv as far as it has been worked out. It is of no use once `lists` has been superseded. */
interface Draft {
  lists: Lists;
  text: Generator<Buffer>;
  pieces: Buffer[];
  bytes: number;
}

export const siteFilesService: Service<SiteFiles> = {
  start: (hub) => new SiteFiles(hub),
  stop: (files) => files.close(),
};

export class SiteFiles {
  /** Why the files could not be taken in, or written. */
  problem: string | undefined;
  readonly #hub: Hub;
  readonly #access: Access;
  readonly #path: string;
  #timer: NodeJS.Timeout | undefined;
  #look: NodeJS.Immediate | undefined;

  constructor(hub: Hub) {
    this.#hub = hub;
    this.#access = hub.service(accessService);
    this.#path = join(hub.folder, LIST_FILE);
    if (this.#access.inCharge) this.#takeHarmlessCalendar();
    else this.#takeInFirst();
    if (this.#access.inCharge) this.#writeSoon();
    this.#access.onChange(() => this.#writeSoon());
    // A change may be noticed in the middle of another's transaction.
    hub.onSiteChange(() => {
      clearImmediate(this.#look);
      this.#look = setImmediate(() => this.#takeHarmlessCalendar());
    });
  }

  isEdited(part: Part): boolean {
    const digest = this.#digest(part);
    return digest !== undefined && !this.#hub.settings.get(KNOWN[part]).includes(digest);
  }

  review(confirm: string | undefined): Proposal<ImportCounts> {
    return this.#access.propose(() => this.#takeIn(), confirm, {
      quietly: false,
      urgent: !this.#access.inCharge,
    });
  }

  discardEdits(): void {
    if (!this.#access.inCharge)
      throw new Refusal(409, "The hub has no list of its own yet. Mend cards.csv, or delete it.");
    this.#accept("list");
    this.#accept("calendar");
    this.#hub.db.afterCommit(() => this.write());
  }

  /** A failure is kept in `problem`: the change itself is safe in the database. */
  write(): void {
    this.#write(Infinity);
  }

  close(): void {
    clearImmediate(this.#look);
    if (this.#timer) this.write();
    clearImmediate(this.#look);
  }

  #takeInFirst(): void {
    this.#attempt(() =>
      this.#hub.db.transaction(() => {
        const counts = this.#access.change(() => this.#takeIn(), { urgent: true });
        if (counts.added > 0) this.#hub.audit.add("The hub", `Took in ${LIST_FILE}: ${countsText(counts)}`);
      }),
    );
  }

  #takeIn(): ImportCounts {
    this.#access.takeCharge();
    const [list, calendar] = [this.isEdited("list"), this.isEdited("calendar")];
    this.#accept("list");
    this.#accept("calendar");
    const warn = (text: string): void => {
      this.#hub.settings.set(KEEP_COPY, true);
      this.#access.note(inPlainWords(text));
    };
    const takeList = (): ImportCounts => (list ? takeInList(this.#hub, warn) : NO_CHANGES);
    return calendar ? takeInCalendar(this.#hub, takeList) : takeList();
  }

  /** A schedule that was added by hand needs no review, as nobody has it yet. */
  #takeHarmlessCalendar(): void {
    if (!this.#access.inCharge || !this.isEdited("calendar")) return;
    try {
      this.#access.propose(() => takeInCalendar(this.#hub, () => this.#accept("calendar")), undefined);
    } catch (error) {
      if (!(error instanceof Refusal || error instanceof InputError)) this.#hub.log(messageOf(error));
    }
  }

  #writeSoon(): void {
    const { cardCount } = this.#access.lists;
    if (cardCount <= MAX_CARDS_AT_ONCE) return this.write();
    this.#timer ??= setTimeout(() => this.#write(1), cardCount * DELAY_MS_PER_CARD);
    this.#attempt(() => {
      this.#writeCalendar();
      this.#writeHubList(null);
    });
  }

  /** Lets the hub answer after every `pages` of the list. */
  #write(pages: number, draft = this.#newDraft()): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    if (draft.lists !== this.#access.lists) return this.#writeSoon();
    this.#attempt(() => {
      for (let left = pages; draft.bytes <= MAX_LIST_BYTES; left--) {
        if (left === 0) return void (this.#timer = setTimeout(() => this.#write(pages, draft)));
        const { done, value } = draft.text.next();
        if (done) break;
        draft.pieces.push(value);
        draft.bytes += value.length;
      }
      this.#writeCalendar();
      this.#writeHubList(this.isEdited("list") ? null : this.#writeList(draft));
    });
  }

  #newDraft(): Draft {
    const { lists } = this.#access;
    return { lists, text: siteListText(lists, doorsOf(this.#hub.site)), pieces: [], bytes: 0 };
  }

  #writeCalendar(): void {
    const { schedules, rules } = this.#access.lists;
    const calendar: Calendar = {
      schedules: Object.fromEntries(schedules.map(({ name, spans }) => [name, spans.map(spanText)])),
      holidays: rules.holidays,
    };
    if (this.isEdited("calendar")) return;
    this.#replace("calendar", listDigest(JSON.stringify(calendar)), () =>
      this.#hub.changeSite((json) => Object.assign(json, calendar)),
    );
  }

  /** Gives the digest. A list that is too long for a file leaves none, as an old one could be published. */
  #writeList({ pieces, bytes }: Draft): string | null {
    this.#keepCopy();
    if (bytes > MAX_LIST_BYTES) {
      rmSync(this.#path, { force: true });
      return null;
    }
    const text = Buffer.concat(pieces);
    const digest = listDigest(text);
    this.#replace("list", digest, () => writeOutputFile(this.#path, text));
    return digest;
  }

  #keepCopy(): void {
    const { folder, settings } = this.#hub;
    if (!settings.get(KEEP_COPY) || !existsSync(this.#path)) return;
    const content = readFileSync(this.#path);
    const path = join(folder, KEPT_LISTS, `cards-${listDigest(content).slice(0, 8)}.csv`);
    makePrivateFolder(dirname(path));
    writeOutputFile(path, content);
    settings.set(KEEP_COPY, false);
    this.#hub.log(`${LIST_FILE} had columns or rows that the hub does not keep, so its copy is in ${path}`);
  }

  #writeHubList(digest: string | null): void {
    const barred = this.#hub.db.all<{ uid: number }>(
      `SELECT uid FROM cards WHERE state <> 'active'
       UNION SELECT uid FROM members JOIN cards ON member_id = id WHERE suspended`,
    );
    writeHubList(this.#hub.folder, { digest, barred: barred.map(({ uid }) => formatUid(uid)) });
  }

  #replace(part: Part, digest: string, write: () => void): void {
    const old = this.#digest(part);
    if (old === digest) return;
    this.#hub.settings.set(KNOWN[part], old ? [old, digest] : [digest]);
    write();
    this.#accept(part);
  }

  #accept(part: Part): void {
    const digest = this.#digest(part);
    this.#hub.settings.set(KNOWN[part], digest ? [digest] : []);
  }

  #digest(part: Part): string | undefined {
    if (part === "calendar") return listDigest(JSON.stringify(calendarOfSite(this.#hub.site)));
    return existsSync(this.#path) ? listDigest(readFileSync(this.#path)) : undefined;
  }

  #attempt(work: () => void): void {
    try {
      work();
      this.problem = undefined;
    } catch (error) {
      this.problem = messageOf(error);
      this.#hub.log(this.problem);
    }
  }
}
