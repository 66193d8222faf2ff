import { CARD_FIELDS, type CardField } from "../../src/model/cards.js";
import { formatCsv } from "../files/csv.js";
import { spreadsheetText, spreadsheetUid } from "../files/spreadsheet.js";
import type { ListedCard } from "./card.js";

export function formatCardList(cards: Iterable<ListedCard>): string {
  return formatCsv([[...CARD_FIELDS], ...Array.from(cards, toRow)]);
}

function toRow(card: ListedCard): (string | undefined)[] {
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
