import { ALL_STAFF } from "../../../hub/roles.js";
import type { Page } from "../page.js";
import { CloseTill } from "./close-till.js";
import { Closes } from "./closes.js";
import { Findings } from "./findings.js";
import { Products } from "./products.js";
import { Takings } from "./takings.js";
import "./books.css";

const roles = ["admin", "treasurer"] as const;

export const booksPages: Page[] = [
  { path: "/takings", title: "Takings", roles, view: Takings, menu: 60, icon: "chart" },
  { path: "/close", title: "Close the day", roles: ALL_STAFF, view: Closes, menu: 62, icon: "money" },
  { path: "/close/:id", title: "Close the day", roles: ALL_STAFF, view: CloseTill },
  { path: "/books", title: "Books", roles, view: Findings, menu: 64, icon: "archive" },
  { path: "/products", title: "Products", roles, view: Products, menu: 66, icon: "tag" },
];
