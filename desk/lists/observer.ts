import type { SiteCard } from "./card.js";
import type { Columns } from "./columns.js";
import type { Row, Table } from "./table.js";

/** Follows the reading of a table, for a caller that keeps people as well as cards. */
export interface TableObserver {
  /** Whether a file in which nobody has a card is sound. */
  readonly mayHaveNoCards: boolean;
  /** Gives the table to be judged, in which the columns that the observer reads itself are empty. */
  table(table: Table): Table;
  columns(columns: Columns): void;
  /** Also for a row with no card. It may throw a `BadValue`. */
  row(row: Row, holder: Omit<SiteCard, "uid">, uids: string[]): void;
}
