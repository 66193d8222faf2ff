import "../hub/units/boards.test.js";
import "../hub/units/broker.test.js";
import "../hub/units/cards.test.js";
import "../hub/units/demo.test.js";
import "../hub/units/firmware.test.js";
import "../hub/units/records.test.js";
import "../hub/units/revocations.test.js";
