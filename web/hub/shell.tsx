/** The frame around every view: a side bar on a wide screen, and a bottom bar on a phone. */

import type { VNode } from "preact";
import { Route, Router, useLocation } from "preact-iso";
import { useEffect, useState } from "preact/hooks";
import { ROLE_NAMES } from "../../hub/roles.js";
import type { Page } from "./page.js";
import { PAGES } from "./pages.js";
import { useSession } from "./session.js";
import { Warnings } from "./site/warnings.js";
import { Icon } from "./ui/icon.js";
import { Empty, View } from "./ui/index.js";

const BOTTOM_BAR_LINKS = 3;

export function Shell(): VNode {
  const { staff, site } = useSession();
  const { path } = useLocation();
  const [isOpen, setOpen] = useState(false);
  const pages = PAGES.filter(({ roles }) => roles.includes(staff.role));
  const menu = pages
    .filter((page) => page.menu !== undefined)
    .sort((a, b) => Number(a.menu) - Number(b.menu));
  const current = menu
    .filter((page) => `${path}/`.startsWith(`${page.path}/`) || page.path === path)
    .sort((a, b) => b.path.length - a.path.length)[0];
  const section = (page?: Page): number => Math.floor(Number(page?.menu) / 20);

  return (
    <div class="shell">
      <nav class={isOpen ? "open" : ""} aria-label="Sections">
        <div class="brand">
          <Icon name="wicket" />
          <div>
            <strong>{site.name}</strong>
            <small>
              {staff.name}, {ROLE_NAMES[staff.role]}
            </small>
          </div>
        </div>
        {menu.map((page, index) => (
          <a
            key={page.path}
            href={page.path}
            class={`${index < BOTTOM_BAR_LINKS ? "" : "further"} ${section(page) > section(menu[index - 1]) ? "apart" : ""}`}
            aria-current={page === current ? "page" : undefined}
            onClick={() => setOpen(false)}
          >
            <Icon name={page.icon ?? "list"} />
            {page.title}
          </a>
        ))}
        <button type="button" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
          <Icon name={isOpen ? "close" : "menu"} />
          Menu
        </button>
      </nav>
      <main>
        <Warnings />
        <Router>
          {[
            ...pages.map((page) => <Route key={page.path} path={page.path} component={page.view} />),
            <Route key="" default component={Missing} home={menu[0].path} />,
          ]}
        </Router>
      </main>
    </div>
  );
}

function Missing({ home }: { home: string }): VNode {
  const { path, route } = useLocation();
  useEffect(() => {
    if (path === "/") route(home, true);
  }, [path]);
  if (path === "/") return <></>;
  return (
    <View title="Not here">
      <Empty title="There is no such page, or your role may not open it">
        <a href={home}>Go to the start</a>
      </Empty>
    </View>
  );
}
