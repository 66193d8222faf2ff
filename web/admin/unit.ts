/** The unit's state and latest events, kept fresh over one connection. */

import { get, sleep } from "./api.js";
import type { Role, UnitEvent, Status } from "./types.js";

const WAIT_SECONDS = 20;
const RETRY_MS = 1500;
const MAX_EVENTS = 60;

type Watcher = (news: UnitEvent[]) => void;

interface Feed {
  events: UnitEvent[];
  next: string;
  missed: boolean;
  pauseMs: number;
}

export class Unit {
  status: Status;
  readonly role: Role;
  reachable = true;
  /** Counts the times that events were missed, as by a phone that slept. */
  gaps = 0;
  /** Newest first. */
  events: UnitEvent[] = [];
  readonly #watchers = new Map<Watcher, Element>();
  #asked = 0;
  #answered = 0;

  constructor(status: Status, role: Role) {
    this.role = role;
    this.status = status;
    void this.#follow();
  }

  /** Calls the watcher now, and at each change for as long as `owner` is on the page. */
  watch(owner: Element, watcher: Watcher): void {
    this.#watchers.set(watcher, owner);
    watcher([]);
  }

  async refresh(): Promise<void> {
    const turn = ++this.#asked;
    const status = await get<Status>("status");
    if (turn < this.#answered) return;
    this.#answered = turn;
    this.status = status;
    this.reachable = true;
    this.#tell([]);
  }

  #tell(news: UnitEvent[]): void {
    for (const [watcher, owner] of this.#watchers) {
      if (owner.isConnected) watcher(news);
      else this.#watchers.delete(watcher);
    }
  }

  async #follow(): Promise<never> {
    let after: string | undefined;
    for (;;) {
      // A unit allows only two long polls, so a hidden tab gives its one up.
      if (document.hidden)
        await new Promise((shown) => document.addEventListener("visibilitychange", shown, { once: true }));
      try {
        const feed = await get<Feed>("events", { after, wait: this.reachable ? WAIT_SECONDS : 0 });
        this.events = [...[...feed.events].reverse(), ...this.events].slice(0, MAX_EVENTS);
        if (feed.missed) this.gaps++;
        this.#tell(after === undefined ? [] : feed.events);
        after = feed.next;
        await this.refresh();
        await sleep(feed.pauseMs);
      } catch {
        this.reachable = false;
        this.#tell([]);
        await sleep(RETRY_MS);
      }
    }
  }
}
