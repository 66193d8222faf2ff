// These wait for processes and sockets, which a neighbour that computes for seconds would starve.
import "../api/sim.test.js";
import "../cli/data-folder.test.js";
import "../cli/download.test.js";
import "../cli/keys.test.js";
import "../cli/live.test.js";
import "../cli/mqtt.test.js";
import "../cli/program.test.js";
import "../cli/reader.test.js";
import "../cli/run.test.js";
import "../cli/update.test.js";
import "../desk/ledger/ledger.test.js";
import "../desk/reconcile/report.test.js";
import "../desk/site/list.test.js";
import "../desk/site/rights.test.js";
import "../desk/site/setup.test.js";
import "../web/cash.test.js";
import "../web/pages.test.js";
