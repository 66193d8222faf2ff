/** Brings the members in line with a sheet. Call this inside `Access.change`. */

import { counted, firstFew } from "../../desk/wording.js";
import { formatUid } from "../../src/mifare/uid.js";
import { accessService } from "../groups/access.js";
import { MAX_GROUP_NAME, allGroups, putGroup } from "../groups/groups.js";
import { groupIdsText } from "../groups/rules.js";
import { Refusal } from "../http/refusal.js";
import type { Hub } from "../hub.js";
import { type HeldCard, allCards, barCard, giveCard } from "../members/cards.js";
import {
  type Member,
  type MemberDetails,
  addMember,
  changeMember,
  searchWords,
  selectMembers,
} from "../members/members.js";
import { regroup } from "./regroup.js";
import type { Holder, Sheet } from "./sheet.js";
import { entryIn } from "../groups/maps.js";

const MAX_NAMED = 5;
/** A member whose groups stay the same keeps the very same array. */
const DETAILS = ["name", "number", "email", "groups", "from", "until", "suspended"] as const;

export interface ImportOptions {
  /** For new members, if the sheet says nothing of groups, doors or schedules. */
  group?: number;
  /** Switches off each working card that is not among these. */
  only?: Set<number>;
}

export interface ImportCounts {
  added: number;
  changed: number;
  unchanged: number;
  switchedOff: number;
}

export function importSheet(hub: Hub, sheet: Sheet, options: ImportOptions = {}): ImportCounts {
  return new Import(hub, sheet, options).run();
}

const groupKey = (name: string): string => name.normalize().toLowerCase();
const nameKey = (name: string): string => searchWords(name).sort().join(" ");

class Import {
  readonly #hub: Hub;
  readonly #sheet: Sheet;
  readonly #options: ImportOptions;
  readonly #members: Map<number, Member>;
  readonly #cards: Map<number, HeldCard>;
  readonly #notes = new Map<string, string[]>();

  constructor(hub: Hub, sheet: Sheet, options: ImportOptions) {
    this.#hub = hub;
    this.#sheet = sheet;
    this.#options = options;
    this.#members = new Map(selectMembers(hub, "true").map((it) => [it.id, it]));
    this.#cards = new Map(allCards(hub).map((it) => [it.uid, it]));
  }

  run(): ImportCounts {
    const counts = { added: 0, changed: 0, unchanged: 0, switchedOff: 0 };
    const matches = this.#match();
    const holders = this.#sheet.holders.filter((it) => this.#isTaken(it, matches.get(it)));
    const groups = this.#groupsOf(holders, matches);
    holders.forEach((holder, at) => {
      const member = matches.get(holder);
      const details = this.#details(holder, member, groups[at]);
      const differs = member && DETAILS.some((field) => details[field] !== member[field]);
      if (differs) changeMember(this.#hub, member.id, details);
      const id = member?.id ?? addMember(this.#hub, Object.assign(details, { key: holder.key || undefined }));
      const cardsChanged = holder.cards.filter((card) => this.#takeCard(id, holder, card)).length > 0;
      counts[!member ? "added" : differs || cardsChanged ? "changed" : "unchanged"]++;
    });
    const { only } = this.#options;
    for (const { uid, state } of this.#cards.values()) {
      if (!only || only.has(uid) || state !== "active") continue;
      barCard(this.#hub, uid, "off");
      counts.switchedOff++;
    }
    for (const [text, names] of this.#notes)
      this.#hub.service(accessService).note(`${text}: ${firstFew(names, MAX_NAMED)}.`);
    return counts;
  }

  /** By the hub's key, then the member number, then a card under the same name, then a name that only one has. */
  #match(): Map<Holder, Member> {
    const members = [...this.#members.values()];
    const indexBy = (keyOf: (member: Member) => string): Map<string | undefined, Member | undefined> => {
      const index = new Map<string | undefined, Member | undefined>();
      for (const member of members) {
        const key = keyOf(member);
        if (key) index.set(key, index.has(key) ? undefined : member);
      }
      return index;
    };
    const [byKey, byNumber] = [indexBy((it) => it.key), indexBy((it) => it.number)];
    // Folding every name is slow, and a file with keys or numbers may never ask for one.
    let names: ReturnType<typeof indexBy> | undefined;
    const byName = (name: string): Member | undefined =>
      members.length > 0 ? (names ??= indexBy((it) => nameKey(it.name))).get(nameKey(name)) : undefined;
    const byCard = ({ cards, name }: Holder): Member | undefined =>
      cards
        .map(({ uid }) => this.#holderOf(uid))
        .find((it) => it && (!name || !it.name || nameKey(it.name) === nameKey(name)));
    const ways: ((holder: Holder) => Member | undefined)[] = [
      (it) => byKey.get(it.key),
      (it) => byNumber.get(it.number),
      byCard,
      (it) => (it.key ? undefined : byName(it.name)),
    ];

    const matches = new Map<Holder, Member>();
    const claimed = new Set<Member>();
    for (const [rank, find] of ways.entries()) {
      for (const holder of this.#sheet.holders) {
        const member = matches.has(holder) ? undefined : find(holder);
        if (!member || claimed.has(member)) continue;
        if (rank > 1 && holder.number && member.number) continue;
        matches.set(holder, member);
        claimed.add(member);
        const isNewCard = holder.cards.some(({ uid }) => !this.#cards.has(uid));
        if (rank === 3 && isNewCard)
          this.#note("A new card goes to the member who has that name already", holder.name);
      }
    }
    return matches;
  }

  /** A spreadsheet may be older than what was decided at the hub, so it brings nobody back. */
  #isTaken(holder: Holder, member: Member | undefined): boolean {
    const { name, key, cards } = holder;
    if (member?.removedAt) {
      this.#note("Removed members stay removed", name);
      return false;
    }
    if (member || cards.length === 0) return true;
    if (!name && !key && cards.every(({ state }) => state === "lost" || state === "revoked")) {
      for (const { uid, state } of cards)
        if (state !== "active" && !this.#isHeldBack(uid)) barCard(this.#hub, uid, state);
      return false;
    }
    if (!cards.every(({ uid }) => this.#isHeldBack(uid))) return true;
    for (const card of cards) this.#noteBarred(card);
    return false;
  }

  #groupsOf(holders: Holder[], matches: Map<Holder, Member>): number[][] {
    const { has } = this.#sheet;
    const { group } = this.#options;
    if (has.has("groups")) return this.#namedGroups(holders);
    if (!has.has("doors") && !has.has("schedule"))
      return holders.map((it) => matches.get(it)?.groups ?? (group === undefined ? [] : [group]));
    const { schedules } = this.#hub.service(accessService).lists;
    return regroup(
      this.#hub,
      this.#sheet,
      holders.map((holder) => ({ holder, groups: matches.get(holder)?.groups ?? [] })),
      (name) => schedules.find((it) => it.name === name)?.parts ?? [name],
    );
  }

  #namedGroups(holders: Holder[]): number[][] {
    const ids = new Map(allGroups(this.#hub).map(({ id, name }) => [groupKey(name), id]));
    const idOf = (name: string): number => {
      if (name.length > MAX_GROUP_NAME)
        throw new Refusal(400, `A group's name has at most ${MAX_GROUP_NAME} characters.`);
      return entryIn(ids, groupKey(name), () => {
        this.#note("These groups are new, and open no door until you give them one", name);
        return putGroup(this.#hub, { name, grants: [] });
      });
    };
    return holders.map(({ groups = [] }) => groups.map(idOf));
  }

  #details(holder: Holder, member: Member | undefined, groups: number[]): MemberDetails {
    const date = (bound: "from" | "until"): string | null =>
      holder[bound] ?? (this.#sheet.has.has(bound) ? null : (member?.[bound] ?? null));
    if (member?.suspended && !holder.suspended && holder.cards.some(({ state }) => state === "active"))
      this.#note("Suspended members stay suspended", member.name);
    const isRenamed = member && holder.name !== "" && holder.name.normalize() !== member.name.normalize();
    if (isRenamed) this.#note("Names change", `${member.name} to ${holder.name}`);
    const isSame = member && groupIdsText(groups) === groupIdsText(member.groups);
    return {
      name: member && !isRenamed ? member.name : holder.name,
      number: holder.number || (member?.number ?? ""),
      email: holder.email ?? member?.email ?? "",
      groups: isSame ? member.groups : groups,
      from: date("from"),
      until: date("until"),
      suspended: holder.suspended || (member?.suspended ?? false),
    };
  }

  /** Gives whether that changed anything. */
  #takeCard(memberId: number, holder: Holder, card: Holder["cards"][number]): boolean {
    const old = this.#cards.get(card.uid);
    const isOwn = old?.memberId === memberId;
    if (old?.state === "lost" || old?.state === "revoked" || (!isOwn && this.#isHeldBack(card.uid))) {
      this.#noteBarred(card);
      return false;
    }
    // A door has settled which card a shortened UID stood for.
    const unbound = card.unbound && (old?.unbound ?? 1) === 1;
    if (isOwn && old.state === card.state && !!old.unbound === unbound) return false;
    if (old && !isOwn)
      this.#note("Cards pass to somebody else", `from ${this.#holderOf(card.uid)?.name} to ${holder.name}`);
    giveCard(this.#hub, memberId, card.uid, { state: card.state, unbound });
    return true;
  }

  #isHeldBack(uid: number): boolean {
    const state = this.#cards.get(uid)?.state;
    return state === "lost" || state === "revoked" || !!this.#holderOf(uid)?.suspended;
  }

  #holderOf(uid: number): Member | undefined {
    return this.#members.get(this.#cards.get(uid)?.memberId ?? 0);
  }

  #noteBarred({ uid, state }: Holder["cards"][number]): void {
    if (state === "active") this.#note("Cards that were barred at the hub stay barred", formatUid(uid));
  }

  #note(text: string, name: string): void {
    entryIn(this.#notes, text, (): string[] => []).push(name);
  }
}

export function countsText({ added, changed, switchedOff }: ImportCounts): string {
  return `${counted(added, "member")} added, ${changed} changed, ${counted(switchedOff, "card")} switched off`;
}
