import type { Page } from "./page.js";
import { staffPages } from "./staff/pages.js";

export const PAGES: Page[] = [...staffPages];
