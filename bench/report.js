/** Prints tables of figures, and remembers which targets were missed and what was skipped. */

/** The nearest rank. @param {number[]} values @param {number} share from 0 to 1 */
export function percentile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.max(0, Math.ceil(share * values.length) - 1)];
}

export const median = (values) => percentile(values, 0.5);

export function figure(value, digits = 0) {
  return value.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits });
}

/** A cell with a target. */
export function atMost(limit, value, digits = 0) {
  return { text: `${figure(value, digits)} (≤ ${limit.toLocaleString("en")})`, missed: !(value <= limit) };
}

export function atLeast(limit, value, digits = 0) {
  return { text: `${figure(value, digits)} (≥ ${limit.toLocaleString("en")})`, missed: !(value >= limit) };
}

export class Report {
  missed = [];
  skipped = [];

  /** In Markdown, as docs/internals/figures.md has it. A row's first cell names it. */
  table(headings, rows) {
    const textOf = (cell) => (cell.missed ? `${cell.text} MISSED` : (cell.text ?? String(cell)));
    const lines = [headings, ...rows].map((row) => row.map(textOf));
    const widths = headings.map((_, column) => Math.max(...lines.map((line) => line[column].length)));
    lines.splice(
      1,
      0,
      widths.map((width) => "-".repeat(width)),
    );
    for (const line of lines) console.log(`| ${line.map((text, i) => text.padEnd(widths[i])).join(" | ")} |`);
    console.log();
    for (const row of rows) {
      row.forEach((cell, i) => cell.missed && this.missed.push(`${row[0]}, ${headings[i]}: ${cell.text}`));
    }
  }
}
