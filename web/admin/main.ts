/** Signs in, and shows the view that the address names. */

import { button } from "../shared/actions.js";
import { type Child, byId, element, fill, redrawing } from "../shared/dom.js";
import { call, forgetSession, get, hasSession } from "./api.js";
import { showBanners } from "./banners.js";
import { changesCards, forgetCard } from "./card-lookup.js";
import { failure, load } from "./loading.js";
import { resumePayment } from "./payment-screen.js";
import type { Role, Status } from "./types.js";
import { loadUnitName, showPlace } from "./unit-name.js";
import { Unit } from "./unit.js";
import { cardsView } from "./views/cards.js";
import { homeView } from "./views/home.js";
import { ledgerView } from "./views/ledger.js";
import { schedulesView } from "./views/schedules.js";
import { settingsView } from "./views/settings.js";
import { setupView } from "./views/setup.js";
import { signInView } from "./views/sign-in.js";
import { tillView } from "./views/till.js";

/** `owner` is on the page for as long as the view is. */
type View = (unit: Unit, owner: Element) => Child[] | Promise<Child[]>;

const VIEWS: Record<string, View> = {
  Home: homeView,
  Till: tillView,
  Cards: cardsView,
  Schedules: schedulesView,
  Ledger: ledgerView,
  Settings: settingsView,
  Setup: setupView,
};

const hashOf = (name: string): string => `#${name.toLowerCase()}`;

async function show(name: string, unit: Unit): Promise<void> {
  const title = element("h1", { tabIndex: -1 }, name);
  const owner = element("div", "stack");
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  showPlace(name, unit.status.mode);
  fill(byId("view"), title, owner);
  document.body.dataset.view = name;
  title.focus({ preventScroll: true });
  scrollTo(0, 0);
  await load(owner, () => VIEWS[name](unit, owner));
}

function route(unit: Unit): void {
  const { role } = unit;
  document.body.dataset.role = role;
  const allowed = role === "admin" ? Object.keys(VIEWS) : ["Till"];
  const current = (): string => allowed.find((name) => hashOf(name) === location.hash) ?? allowed[0];
  const drawTabs = redrawing<[string[], string]>(byId("tabs"), ([names, shown]) =>
    names.map((name) => element("a", { href: hashOf(name), "aria-current": name === shown && "page" }, name)),
  );
  function updateTabs(): void {
    const tabs = allowed.filter((name) => name !== "Setup" && (name !== "Till" || unit.status.till));
    drawTabs([role === "admin" ? tabs : [], current()]);
  }
  function navigate(): void {
    updateTabs();
    void show(current(), unit);
  }
  let { gaps } = unit;
  unit.watch(document.body, (news) => {
    for (const { uid } of news.filter(changesCards)) forgetCard(uid);
    if (unit.gaps !== gaps) forgetCard();
    gaps = unit.gaps;
    updateTabs();
  });
  addEventListener("hashchange", navigate);
  navigate();
}

async function start(): Promise<void> {
  if (!hasSession()) return signInView(start);
  try {
    const { role } = await get<{ role: Role }>("session");
    const unit = new Unit(await get<Status>("status"), role);
    fill(
      byId("account"),
      button("Sign out", () => call("DELETE", "session").finally(forgetSession), "link"),
    );
    showBanners(unit);
    route(unit);
    resumePayment();
  } catch (error) {
    fill(byId("view"), ...failure(error, start));
  }
}

void loadUnitName();
void start();
