import assert from "node:assert/strict";
import { restoreBackup } from "#hub/backup/restore";
import { scratch } from "../../support/command.js";
import { PHONE } from "../../web/visitor.js";
import { openHub } from "../support/hub.js";

export default {
  async "hub: an admin downloads a backup, and checks the hub after restoring it"(visitor, t) {
    const site = await openHub(t);
    const file = `${scratch(t)}/backup.tar.gz`;
    const page = await visitor.signInAs(site, "admin");
    await visitor.go("Backups");
    await visitor.press("Back up now");
    await visitor.see("The backup is made.");
    await visitor.look("hub-backups");
    const [download] = await Promise.all([page.waitForEvent("download"), visitor.go("Download a backup")]);
    assert.match(download.suggestedFilename(), /^wicket-backup-.*\.tar\.gz$/);
    await download.saveAs(file);
    await visitor.leave();

    const restored = await site.restart({}, () => restoreBackup(file, site.folder));
    await visitor.signInAs(restored, "admin", PHONE);
    await visitor.go("See to it");
    await visitor.heading("Check the restored hub");
    await visitor.look("hub-restored-phone");
    await visitor.press("Send to the doors and tills");
    await visitor.page.getByText("restored from a backup").waitFor({ state: "detached" });
  },
};
