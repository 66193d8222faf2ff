/** Someone with a browser. Finds things by what they say, and notes every console error and outside request. */

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { eventually } from "../mqtt/loopback.js";

const TIMEOUT_MS = 180_000;
export const PHONE = { viewport: { width: 390, height: 780 }, hasTouch: true };
export const DESKTOP = { viewport: { width: 1280, height: 820 } };

export class Visitor {
  faults = [];
  page;
  #browser;
  #sim;
  #screenshots;
  #provoked = [];

  constructor(browser, sim, screenshots) {
    this.#browser = browser;
    this.#sim = sim;
    this.#screenshots = screenshots;
  }

  async open(url, options = DESKTOP) {
    await this.leave();
    const page = (this.page = await this.#browser.newPage({
      locale: "en-GB",
      timezoneId: "Europe/Berlin",
      ...options,
    }));
    page.setDefaultTimeout(TIMEOUT_MS);
    page.on("pageerror", (error) => this.faults.push(error.message));
    page.on("console", (message) => {
      const line = `${message.location().url} ${message.text()}`;
      if (message.type() === "error" && !this.#provoked.some((it) => it.test(line))) this.faults.push(line);
    });
    page.on("request", (request) => {
      if (!/^(data:|(blob:)?http:\/\/127\.0\.0\.1:)/.test(request.url())) this.faults.push(request.url());
    });
    await page.goto(url);
    return page;
  }

  async signIn(options, role = "Admin", password = this.#sim.password) {
    await this.open(this.#sim.adminUrl, options);
    await this.field("Sign in as").selectOption(role);
    await this.fill({ Password: password }, "Sign in");
    await this.button("Sign out").waitFor();
    return this.page;
  }

  /** Opens the console of a hub from test/hub/support, with a session of that role. */
  async signInAs(site, role, options, path = "/") {
    const page = await this.open("about:blank", options);
    const cookie = { name: "wicket_hub", value: site[role].token, domain: "127.0.0.1", path: "/api" };
    await page.context().addCookies([cookie]);
    await page.goto(site.url + path);
    await page.getByRole("heading", { level: 1 }).waitFor();
    return page;
  }

  /** Chromium logs each failed request, also one that a check brings about on purpose. */
  provoke(pattern) {
    this.#provoked.push(pattern);
  }

  button(name) {
    return this.page.getByRole("button", { name, exact: true }).last();
  }

  field(label) {
    return this.page.getByLabel(label, { exact: true });
  }

  async press(...names) {
    for (const name of names) await this.button(name).click();
  }

  async fill(values, submit) {
    for (const [label, value] of Object.entries(values)) await this.field(label).fill(value);
    if (submit) await this.press(submit);
  }

  go(name) {
    return this.page.getByRole("link", { name, exact: true }).click();
  }

  see(text, within = "body") {
    return this.page.locator(within).getByText(text).filter({ visible: true }).first().waitFor();
  }

  heading(name) {
    return this.page.getByRole("heading", { name, exact: true }).waitFor();
  }

  async download(name) {
    const [download] = await Promise.all([this.page.waitForEvent("download"), this.press(name)]);
    return readFileSync(await download.path(), "utf8");
  }

  /** Asserts that the page does not scroll sideways, and takes a screenshot if asked to. */
  async look(name, fullPage = false) {
    // A chart follows a change of size only with a later frame.
    await eventually(`${name} to fit the width`, () =>
      this.page.evaluate("document.documentElement.scrollWidth <= innerWidth"),
    );
    if (this.#screenshots)
      await this.page.screenshot({ path: join(this.#screenshots, `${name}.png`), fullPage });
  }

  async leave() {
    await this.page?.close();
  }
}
