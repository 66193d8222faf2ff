import assert from "node:assert/strict";
import { ALL_STAFF } from "#hub/roles";
import { PHONE } from "../../web/visitor.js";
import { openHub, withoutSite } from "../support/hub.js";

export default {
  async "hub: on a new site every role's every view opens on a phone, without a refusal"(visitor, t) {
    const site = await openHub(t, { prepare: withoutSite });
    for (const role of ALL_STAFF) {
      const page = await visitor.signInAs(site, role, PHONE);
      const titles = await page.locator("nav a").allTextContents();
      assert.ok(titles.length > 3);
      for (const title of titles) {
        await visitor.press("Menu");
        await page.locator("nav").getByRole("link", { name: title, exact: true }).click();
        await page.locator("nav [aria-current]").getByText(title).waitFor({ state: "attached" });
        await page.locator(".loading").first().waitFor({ state: "detached" });
        assert.deepEqual(await page.locator("main .notice.bad").allTextContents(), [], `${role}: ${title}`);
        await visitor.look(`hub-new-${role}-${title.toLowerCase().replace(/\W+/g, "-")}`);
      }
    }
  },
};
