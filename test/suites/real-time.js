// These wait for processes and sockets, which a neighbour that computes for seconds would starve.
import "../api/sim.test.js";
import "../cli/data-folder.test.js";
import "../cli/live.test.js";
import "../cli/run.test.js";
import "../desk/terminal.test.js";
import "../mqtt/desk.test.js";
import "../site/ledger.test.js";
import "../site/list.test.js";
import "../site/setup.test.js";
import "../update/command.test.js";
import "../web/pages.test.js";
