import { backupsService } from "./backup/backups.js";
import { reviewService } from "./backup/review.js";
import { withdrawalsService } from "./backup/withdrawals.js";
import { booksService } from "./books/books.js";
import { foreignPaymentsService } from "./books/foreign-payments.js";
import { keptCountsService } from "./books/kept-counts.js";
import { movedCardsService } from "./books/moved-cards.js";
import { accessService } from "./groups/access.js";
import { demoService } from "./demo/service.js";
import type { Service } from "./hub.js";
import { siteFilesService } from "./lists/site-files.js";
import { bindingService } from "./members/binding.js";
import { retentionService } from "./privacy/retention.js";
import { disputesService } from "./records/disputes.js";
import { exportsService } from "./records/site-exports.js";
import { recordsService } from "./records/records.js";
import { sessionsService } from "./staff/sessions.js";
import { setupService } from "./staff/setup.js";
import { throttleService } from "./staff/throttle.js";
import { doorsService } from "./units/doors.js";
import { rolloutService } from "./units/rollout.js";
import { unitsService } from "./units/units.js";

/** Started in this order, and stopped in reverse. */
export const SERVICES: readonly Service<unknown>[] = [
  reviewService,
  backupsService,
  sessionsService,
  throttleService,
  recordsService,
  disputesService,
  unitsService,
  accessService,
  siteFilesService,
  withdrawalsService,
  bindingService,
  retentionService,
  doorsService,
  rolloutService,
  foreignPaymentsService,
  booksService,
  movedCardsService,
  keptCountsService,
  demoService,
  // After every service that listens for records.
  exportsService,
  // Last, as it looks whether any other has made an account.
  setupService,
];
