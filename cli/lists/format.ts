import { formatCsv, looksNumeric, spreadsheetText } from "../files/spreadsheet.js";
import type { ListedCard } from "./card.js";

const HEADER = ["uid", "name", "enabled", "schedule", "from", "until", "unbound"];

export function formatCardList(cards: Iterable<ListedCard>): string {
  return formatCsv([HEADER, ...Array.from(cards, toRow)]);
}

function toRow(card: ListedCard): (string | undefined)[] {
  return [
    // The prefix keeps the cell text in a spreadsheet, and tells the import that digits alone are hex.
    looksNumeric(card.uid) ? `0x${card.uid}` : card.uid,
    spreadsheetText(card.name),
    card.enabled ? "yes" : "no",
    spreadsheetText(card.schedule ?? ""),
    card.from,
    card.until,
    card.unbound && "yes",
  ];
}
