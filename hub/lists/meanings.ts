/** What a spreadsheet's column can mean, as a column choice spells it, and in plain words. The console uses this too. */

export const MEANING_LABELS: Record<string, string> = {
  ignore: "Leave out",
  uid: "Card number",
  name: "Name",
  "first-name": "First name",
  "last-name": "Last name",
  number: "Member number",
  email: "Email",
  groups: "Groups",
  enabled: "Card works (yes or no)",
  disabled: "Card is barred (yes or no)",
  from: "First day",
  until: "Last day",
  schedule: "Schedule",
  doors: "Names of doors",
};

/** Found by their headings alone. */
const OTHER_LABELS: Record<string, string> = {
  key: "The hub's name for the member",
  status: "Why the card is barred",
  unbound: "Shortened card number",
  door: "One door",
};

export function meaningLabel(meaning: string): string {
  const [word, value] = meaning.split(/:(.*)/s);
  if (value === undefined) return MEANING_LABELS[word] ?? OTHER_LABELS[word] ?? word;
  if (word === "door") return value === "NAME" ? "May open …" : `May open ${value}`;
  return `${word === "enabled" ? "Works only" : "Barred"} if ${value === "VALUE" ? "…" : value}`;
}

/** The headings of the columns that only the hub reads. The first of each is what an export has. */
export const HUB_HEADINGS = {
  // The command line refuses a list with "access" or "status" in an unknown heading, and must not ignore these.
  groups: ["access groups"],
  status: ["hub status"],
  key: ["hub key"],
  number: ["member number", "member no", "member id", "membership number", "Mitgliedsnummer"],
  email: ["email", "email address", "mail"],
};

export type HubColumn = keyof typeof HUB_HEADINGS;
