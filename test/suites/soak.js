import "../soak/checkers.test.js";
import "../soak/door-checkers.test.js";
