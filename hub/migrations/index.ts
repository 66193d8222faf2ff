import type { Migration } from "../database/migrate.js";
import { staff } from "./001-staff.js";

export const MIGRATIONS: readonly Migration[] = [staff];
