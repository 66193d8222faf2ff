// In a process of their own: a till waits only 30 s for a card, and the hub suite keeps its event loop busy.
import "../hub/books/moves.test.js";
import "../hub/books/tills.test.js";
