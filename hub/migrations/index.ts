import type { Migration } from "../database/migrate.js";
import { staff } from "./001-staff.js";
import { units } from "./002-units.js";
import { members } from "./003-members.js";
import { books } from "./004-books.js";
import { recordSpans } from "./005-record-spans.js";
import { trust } from "./006-trust.js";

export const MIGRATIONS: readonly Migration[] = [staff, units, members, books, recordSpans, trust];
