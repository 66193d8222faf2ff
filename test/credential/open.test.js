import test from "ava";
import { door, till } from "../support/site.js";

const AUTH_KEY = 0x73;

/** The driver sends each AuthKey again, to a card that the restart has dropped. */
function restartAtEachTry({ world: { reader } }) {
  let sent = 0;
  reader.intercept = ({ code }) => void (code === AUTH_KEY && [1, 3].includes(++sent) && reader.reset());
}

test("restarts of the reader do not make an honest card a forgery", (t) => {
  const options = { reader: { strict: false } };
  const [entrance, canteen] = [door("secure", options), till(1000, options)];
  [entrance, canteen].forEach(restartAtEachTry);
  t.deepEqual(entrance.play("tap alice 2s").reasons, ["ok"]);
  t.deepEqual(canteen.play("sale 10; tap alice 2s").payments, ["sale done"]);
});
