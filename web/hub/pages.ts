import { booksPages } from "./books/pages.js";
import { memberPages } from "./members/pages.js";
import type { Page } from "./page.js";
import { staffPages } from "./staff/pages.js";
import { unitPages } from "./units/pages.js";

export const PAGES: Page[] = [...unitPages, ...memberPages, ...booksPages, ...staffPages];
