import { formatCsv } from "../files/csv.js";
import { spreadsheetText, spreadsheetUid } from "../files/spreadsheet.js";
import type { ListedCard } from "./card.js";

const HEADER = ["uid", "name", "enabled", "schedule", "from", "until", "unbound"];

export function formatCardList(cards: Iterable<ListedCard>): string {
  return formatCsv([HEADER, ...Array.from(cards, toRow)]);
}

function toRow(card: ListedCard): (string | undefined)[] {
  return [
    spreadsheetUid(card.uid),
    spreadsheetText(card.name),
    card.enabled ? "yes" : "no",
    spreadsheetText(card.schedule ?? ""),
    card.from,
    card.until,
    card.unbound && "yes",
  ];
}
