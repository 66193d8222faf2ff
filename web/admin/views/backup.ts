import { button, notify } from "../../shared/actions.js";
import { element, row } from "../../shared/dom.js";
import { counted } from "../../shared/wording.js";
import { call, get, getWhole } from "../api.js";
import { download } from "../download.js";
import { confirmed, form, hint, input, panel } from "../forms.js";
import type { Status } from "../types.js";

interface Backup {
  format: string;
  count: number;
  cards: unknown[];
}

function checkWhole(backup: Partial<Backup> | undefined): void {
  if (backup?.format !== "wicket-backup" || backup.cards?.length !== backup.count)
    throw new Error("that is not a whole Wicket backup");
}

async function save(): Promise<void> {
  const backup = await getWhole<Backup>("backup");
  checkWhole(backup);
  download("backup", "json", JSON.stringify(backup));
  notify(`Backup downloaded. Cards: ${backup.count.toLocaleString()}`);
}

async function restore(file: File): Promise<void> {
  const backup = await file
    .text()
    .then(JSON.parse)
    .catch(() => undefined);
  checkWhole(backup);
  const consequence = `Its settings, schedules, holidays and cards (${backup.count.toLocaleString()}) replace the present ones. So do its products, if it has any. The till number stays, and cards that were revoked here stay revoked.`;
  if (!(await confirmed("Restore this backup?", consequence, "Restore"))) return;
  await call("POST", "restore", file, Infinity);
  // Every form on the page now shows old values, so the view is drawn again.
  dispatchEvent(new Event("hashchange"));
  const revoked = (await get<Status>("status")).cards?.revokedHere;
  notify(
    revoked
      ? `Backup restored. Still revoked here: ${counted(revoked, "card")}. See Cards.`
      : "Backup restored",
  );
}

export function backupPanel(): HTMLElement {
  const field = input("Backup file", "backup", { type: "file", accept: ".json", required: true });
  return panel(
    "Backup",
    hint(
      "Settings, schedules, holidays, products and cards. No name, keys, passwords, network settings or ledger.",
    ),
    row(button("Download backup", save)),
    element("h3", "", "Restore"),
    form([field], "Restore…", (_, filled) => restore(filled.backup.files[0])),
  );
}
