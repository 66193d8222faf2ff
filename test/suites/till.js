import "../model/payments.test.js";
import "../site/plan.test.js";
import "../site/reconcile-random.test.js";
import "../site/reconcile.test.js";
import "../soak/checkers.test.js";
import "../till/exactly-once.test.js";
import "../till/lying-card.test.js";
import "../till/till.test.js";
