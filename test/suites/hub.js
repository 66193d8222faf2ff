import "../hub/backup.test.js";
import "../hub/command.test.js";
import "../hub/database.test.js";
import "../hub/description.test.js";
import "../hub/guards.test.js";
import "../hub/site-settings.test.js";
import "../hub/staff.test.js";
