/** The cards that each row of a table names: none, one or several. */

import { formatUid, whyUnsupported } from "../../src/mifare/uid.js";
import { quote } from "../wording.js";
import type { UidStyle } from "./headings.js";
import { BadValue, NoUsableCard, type Report } from "./report.js";
import { cellsIn, type Row, type Table } from "./table.js";
import { inferBase, isHexWithLetter, isUnmistakableUid, readUid, uidsIn } from "./uid-cell.js";
import type { UidColumn } from "./uid-columns.js";
import { checkNotThreeBytes } from "./wiegand.js";

const MISSING = "the UID is missing; fill it in or delete the row";

export class RowUids {
  readonly #columns: UidColumn[];
  readonly #report: Report;
  readonly #skipped: { place: string; cause: string }[] = [];
  readonly #keepsHolders: boolean;
  #usableCount = 0;

  /** With `keepsHolders` the caller takes in people who have no card. */
  constructor(table: Table, columns: UidColumn[], report: Report, keepsHolders = false) {
    this.#report = report;
    this.#keepsHolders = keepsHolders;
    const cellsOf = ({ at }: UidColumn): string[] => cellsIn(table, at).flatMap(uidsIn);
    // Each column is judged alone: a second one may hold printed numbers.
    this.#columns = columns.map((column) => {
      const cells = cellsOf(column);
      const style = {
        ...column.style,
        base: column.style.base ?? inferBase(cells, isUnmistakableUid, report),
      };
      checkNotThreeBytes(cells, style, report);
      return { ...column, style };
    });
  }

  read({ place, cells }: Row): string[] {
    const given = this.#columns.flatMap(({ at, style }) =>
      uidsIn(cells[at] ?? "").map((cell) => ({ cell, style })),
    );
    if (given.length === 0) {
      // Skipping a shifted row could drop a revocation.
      const stray = cells.flatMap((cell) => cell.split(/[,;\t|]/)).find(isHexWithLetter);
      if (stray) throw new BadValue(`the UID is missing, but ${quote(stray)} is in another column; move it`);
      this.#skip(place, MISSING);
    }
    return given.flatMap(({ cell, style }) => {
      try {
        const uid = readSupported(cell, style);
        this.#usableCount++;
        return [uid];
      } catch (error) {
        if (!(error instanceof NoUsableCard)) throw error;
        this.#skip(place, error.message);
        return [];
      }
    });
  }

  /** A file in which every row is skipped is the wrong file or the wrong column, not an empty list. */
  checkSomeUsable(mayHaveNoCards = false): void {
    if (this.#usableCount > 0) return;
    for (const { place, cause } of this.#skipped)
      this.#report.check(place, () => {
        if (!mayHaveNoCards || cause !== MISSING) throw new BadValue(cause);
      });
  }

  #skip(place: string, cause: string): void {
    this.#skipped.push({ place, cause });
    if (!this.#keepsHolders) this.#report.warn(`${place}: skipped, as ${cause}`, "skipped rows");
    else if (cause !== MISSING)
      this.#report.warn(`${place}: a card is left out, as ${cause}`, "unusable cards");
  }
}

function readSupported(cell: string, style: UidStyle): string {
  const uid = readUid(cell, style);
  const reason = whyUnsupported(uid);
  if (!reason) return formatUid(uid);
  throw new NoUsableCard(
    `UID ${formatUid(uid)} cannot be listed: ${reason}; give the holder another card, or check <uidFormat>`,
  );
}
