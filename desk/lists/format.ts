import { CARD_FIELDS, type CardField } from "../../src/model/cards.js";
import { formatCsv } from "../files/csv.js";
import { spreadsheetText, spreadsheetUid } from "../files/spreadsheet.js";
import { type SiteCard, isByDoor } from "./card.js";
import { doorsText } from "./doors-cell.js";

export function formatCardList(cards: readonly SiteCard[]): string {
  if (!isByDoor(cards)) return formatCsv([[...CARD_FIELDS], ...cards.map(toRow)]);
  const rows = cards.map((card) => [...toRow(card), spreadsheetText(doorsText(card.doors ?? []))]);
  // An earlier release refuses a column with this heading, where it would ignore most others.
  return formatCsv([[...CARD_FIELDS, "doors"], ...rows]);
}

function toRow(card: SiteCard): (string | undefined)[] {
  const cells: Record<CardField, string | undefined> = {
    uid: spreadsheetUid(card.uid),
    name: spreadsheetText(card.name),
    enabled: card.enabled ? "yes" : "no",
    schedule: spreadsheetText(card.schedule ?? ""),
    from: card.from,
    until: card.until,
    unbound: card.unbound && "yes",
  };
  return CARD_FIELDS.map((field) => cells[field]);
}
