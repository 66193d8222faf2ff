/** The dialogs that add and change a card. */

import { type CardField, MAX_NAME_BYTES } from "../../src/model/cards.js";
import { button, notify } from "../shared/actions.js";
import type { Child } from "../shared/dom.js";
import { call, get } from "./api.js";
import { fetchCard } from "./card-lookup.js";
import { alreadyListed, enrol } from "./enrolment.js";
import { type Values, checkbox, confirmed, form, input, openDialog, select } from "./forms.js";
import type { Calendar, Card, Settings } from "./types.js";
import type { Unit } from "./unit.js";

async function cardFields(card: Partial<Card>): Promise<Child[]> {
  const { schedules } = await get<Calendar>("schedules");
  const choices = schedules.map(({ name }): [string, string] => [name, name]);
  return [
    input("Name", "name", { value: card.name, maxLength: MAX_NAME_BYTES }),
    select("Schedule", "schedule", [["", "Any time"], ...choices], card.schedule ?? ""),
    input("First day", "from", { type: "date", value: card.from }),
    input("Last day", "until", { type: "date", value: card.until }),
  ];
}

/** Saving replaces a card's whole entry, so a field that the dialog left out would be erased. */
type Details = Record<Exclude<CardField, "uid" | "enabled" | "unbound">, unknown>;

function detailsOf({ name, schedule, from, until }: Values): Details {
  return { name, schedule: schedule || null, from: from || null, until: until || null };
}

export async function editCard(unit: Unit, card: Card): Promise<void> {
  const path = `cards/${card.uid}`;
  const fields = [...(await cardFields(card)), checkbox("Revoked", "revoked", !card.enabled)];
  const consequence =
    unit.status.mode === "till"
      ? "A till accepts cards that are not on its list. To stop a lost card, revoke it instead."
      : `It will no longer open this door. Its records stay in the ledger.${card.enabled ? "" : " Its revocation ends, so a later list can let it in."}`;
  openDialog(`Card ${card.uid}`, (close) => {
    async function save(values: Values): Promise<void> {
      // Only a change of the tick is sent, so that a revocation made meanwhile stays.
      const enabled = !values.revoked === card.enabled ? undefined : !values.revoked;
      await call("PUT", path, { ...detailsOf(values), enabled, unbound: card.unbound });
      close();
      notify("Card saved");
    }
    async function remove(): Promise<void> {
      if (!(await confirmed("Remove this card?", consequence, "Remove"))) return;
      close();
      await call("DELETE", path);
      notify("Card removed");
    }
    return [form(fields, "Save", save, button("Cancel", close), button("Remove…", remove, "danger"))];
  });
}

/** A UID is enough for a door that trusts UIDs. Any other unit must write to the card, and so needs a tap. */
export async function addCard(unit: Unit, uid?: string): Promise<void> {
  const { mode, trust } = await get<Settings>("settings");
  const byUid = mode === "door" && trust === "uid";
  const uidField = input(
    "UID",
    "uid",
    { value: uid, pattern: "[0-9A-Fa-f]{8}" },
    "8 hex digits, or empty to tap the card.",
  );
  const fields = [...(await cardFields({})), byUid && uidField];
  openDialog("Add a card", (close) => {
    async function add(values: Values): Promise<void> {
      if (!values.uid) return enrol(unit, detailsOf(values), close);
      const listed = await fetchCard(values.uid.toUpperCase());
      if (listed) throw new Error(`${alreadyListed(listed)}. To change it, find it under Cards.`);
      await call("PUT", `cards/${values.uid}`, detailsOf(values));
      close();
      notify("Card added");
    }
    return [form(fields, byUid ? "Add" : "Next: tap the card", add, button("Cancel", close))];
  });
}

/** A till takes cards that it has never listed, and a door's master card needs no entry. */
export function revokeByUid(): void {
  const attributes = { pattern: "[0-9A-Fa-f]{8}", required: true };
  const uidField = input("UID", "uid", attributes, "8 hex digits, as a unit that lists the card shows them.");
  openDialog("Revoke a card", (close) => {
    async function revoke({ uid }: Values): Promise<void> {
      await call("POST", `cards/${uid}/revoke`);
      close();
      notify("Card revoked");
    }
    return [form([uidField], "Revoke", revoke, button("Cancel", close))];
  });
}
