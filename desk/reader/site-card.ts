/** Issues, reads and wipes a site's door pass and purse. */

import { type SiteKey, sectorKeys } from "../../offline/keys.js";
import type { CounterKind } from "../../src/core/card-counters.js";
import { credentialFor } from "../../src/core/enrolment.js";
import type { Settings } from "../../src/core/settings.js";
import { firstCounter } from "../../src/credential/counter.js";
import { issuePass, issuePurse, wipeSector } from "../../src/credential/issue.js";
import type { CardKeys } from "../../src/credential/keys.js";
import { type PurseState, readPurse } from "../../src/credential/purse.js";
import { factoryKey, whyUnsupported } from "../../src/mifare/index.js";
import { ReaderError } from "../../src/reader/errors.js";
import { type Job, attempt } from "../../src/reader/job.js";
import type { SitePlan } from "../site/plan.js";
import type { HeldCard } from "./held-card.js";
import { ifInterrupted } from "./line.js";
import { RetryingSession } from "./retrying-session.js";

export interface SiteKeys {
  siteKey: SiteKey;
  settings: Pick<Settings, "doorSector" | "purseSector">;
}

export interface SectorOutcome {
  kind: CounterKind;
  sector: number;
  result: "issued" | "already-issued" | "wiped" | "not-issued" | "foreign" | "damaged";
}

const RUN_AGAIN = "put the card back and run the command again to finish";

export const KINDS: readonly CounterKind[] = ["door", "purse"];

/** What a card must carry to work at every door and till of the site. */
export function kindsUsedBy(site: Pick<SitePlan, "settings" | "units">): CounterKind[] {
  const used = (site.units.length > 0 ? site.units : [site]).map(({ settings }) => credentialFor(settings));
  return KINDS.filter((kind) => used.includes(kind));
}

export function* issueCard(
  card: HeldCard,
  site: SiteKeys,
  kinds: CounterKind[],
  unixSeconds: number,
): Job<SectorOutcome[]> {
  const unsupported = whyUnsupported(card.uid);
  if (unsupported)
    throw new Error(`this card cannot be issued: ${unsupported}; use a card with a fixed 4-byte UID`);
  const parts = kinds.map((kind) => ({ kind, keys: keysFor(card, site, kind) }));
  for (const { keys } of parts) card.checkHas(keys.sector);
  const outcomes: SectorOutcome[] = [];
  for (const { kind, keys } of parts) {
    const issue = kind === "door" ? issuePass : issuePurse;
    const job = issue(new RetryingSession(card), keys, firstCounter(unixSeconds));
    outcomes.push({ kind, sector: keys.sector, result: yield* ifInterrupted(job, RUN_AGAIN) });
  }
  return outcomes;
}

export function* readBalance(card: HeldCard, site: SiteKeys): Job<PurseState> {
  const purse = yield* findPurse(card, site);
  if (purse === "damaged")
    throw new Error(
      "this card's purse is damaged; find its last balance in the ledger, then wipe and issue it",
    );
  if (purse) return purse;
  throw new Error(
    `this card has no purse of this site in sector ${site.settings.purseSector}; check --site, or run "wicket card issue --purse"`,
  );
}

export interface Wiped {
  outcomes: SectorOutcome[];
  discarded: number;
}

export function* wipeCard(
  card: HeldCard,
  site: SiteKeys,
  kinds: CounterKind[],
  discardBalance: boolean,
): Job<Wiped> {
  const purse = kinds.includes("purse") ? yield* findPurse(card, site) : undefined;
  const discarded = typeof purse === "object" ? purse.balance : 0;
  if (discarded > 0 && !discardBalance) {
    throw new Error(
      `the purse still holds ${discarded}, so nothing was wiped; spend it at a till, or add --discard-balance`,
    );
  }
  const outcomes: SectorOutcome[] = [];
  for (const kind of kinds) {
    const keys = keysFor(card, site, kind);
    outcomes.push({
      kind,
      sector: keys.sector,
      result: yield* ifInterrupted(wipeIfOurs(card, keys), RUN_AGAIN),
    });
  }
  return { outcomes, discarded };
}

/** A sector with factory keys may hold somebody else's data, so it is left alone. */
function* wipeIfOurs(card: HeldCard, keys: CardKeys): Job<SectorOutcome["result"]> {
  if (keys.sector >= card.reachableSectors) return "not-issued";
  const session = new RetryingSession(card);
  if (yield* session.open(keys.sector, "A", keys.keyA()))
    return (yield* wipeSector(session, keys)) ? "wiped" : "foreign";
  return (yield* session.open(keys.sector, "A", factoryKey())) ? "not-issued" : "foreign";
}

function* findPurse(card: HeldCard, site: SiteKeys): Job<PurseState | "damaged" | undefined> {
  const keys = keysFor(card, site, "purse");
  const session = new RetryingSession(card);
  if (keys.sector >= card.reachableSectors) return undefined;
  if (!(yield* session.open(keys.sector, "A", keys.keyA()))) return undefined;
  const purse = yield* attempt(readPurse(session, keys));
  return !purse || purse instanceof ReaderError ? "damaged" : purse.current;
}

function keysFor({ uid }: HeldCard, { siteKey, settings }: SiteKeys, kind: CounterKind): CardKeys {
  return sectorKeys(siteKey, kind, kind === "door" ? settings.doorSector : settings.purseSector).forCard(uid);
}
