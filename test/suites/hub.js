import "../hub/backup.test.js";
import "../hub/description.test.js";
import "../hub/staff.test.js";
