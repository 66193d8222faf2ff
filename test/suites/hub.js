import "../hub/staff.test.js";
