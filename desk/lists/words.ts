/** Keeps only letters and digits, without case or accents, so that "Valid_From" matches "valid from". */
export function fold(text: string): string {
  return text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, "");
}

export function foldedSet(commaSeparated: string): Set<string> {
  return new Set(commaSeparated.split(",").map(fold));
}

/** Undoes what pasting and East Asian keyboards add: full-width forms, odd dashes and invisible marks. */
export function plain(text: string): string {
  if (/^[!-~]*$/.test(text)) return text;
  return text
    .normalize("NFKC")
    .replace(/\p{Cf}/gu, "")
    .replace(/[\p{Pd}\u2212]/gu, "-")
    .replace(/\s+/g, " ")
    .trim();
}

/** Without the apostrophe or the ="…" that keeps a cell text. */
export function bare(cell: string): string {
  return plain(cell).replace(/^'|^="(.*)"$/, "$1");
}
