// Each sale at the fixed price gets one whole pulse, whatever the power does, and a wobble is no second sale.
import { AFTERMATH_MS } from "../tapping.js";

/** From a pulse's end until its record is in flash. */
const RECORDING_MS = 15;
/** Timers count whole ticks. */
const TICK_MS = 1;

function remove(list, item) {
  return list.includes(item) && list.splice(list.indexOf(item), 1);
}

export function watchPulses(unit) {
  const fail = (message) => unit.fail("pulse", message);
  /** These three hold a UID for each pulse: paid since the boot, lost in a cut, and lost but asked for again. */
  let [paid, lost, claimed] = [[], [], []];
  let [startedMs, begun, endsMs] = [undefined, 0, []];
  /** The next beep is for a payment, and not for a lost pulse. */
  let beepDue = false;
  const refusedAsCopy = new Set();
  unit.isOwedPulse = (uid) => lost.includes(uid);

  /** The relay moves before the beep, so either may be the first sign that a lost pulse is being given. */
  const claimable = (ms) => {
    const present = lost.filter((uid) => !(ms - unit.taps.get(uid).leftMs > AFTERMATH_MS));
    return present.filter((uid) => !claimed.includes(uid));
  };
  unit.on("record", ({ event, outcome, fixed, uid }) => {
    beepDue ||= outcome === "done";
    if (outcome === "done" && fixed) {
      if (lost.includes(uid) && !claimed.includes(uid)) fail(`${uid} is charged, though it is owed a pulse`);
      paid.push(uid);
    }
    if (event !== "pulse") return;
    if (endsMs.shift() === undefined) fail(`the pulse of ${uid} is recorded, but has not run to its end`);
    begun--;
    if (remove(lost, uid)) remove(claimed, uid);
    else if (!remove(paid, uid)) fail(`${uid} gets a pulse that it has not paid for`);
  });
  unit.on("signal", ({ pattern, ms }) => {
    if (pattern === "granted" && !beepDue) claimed.push(...claimable(ms));
    beepDue = false;
  });
  unit.on("relay", ({ on, ms }) => {
    if (on) {
      if (++begun > paid.length + claimed.length + claimable(ms).length)
        fail("a pulse has not been paid for");
      startedMs = ms;
    } else if (startedMs !== undefined) {
      if (ms - startedMs < unit.settings.pulseMs - TICK_MS) fail("a pulse is cut short");
      endsMs.push(ms);
      startedMs = undefined;
    }
  });
  unit.on("power-cut", ({ ms }) => {
    if (endsMs.some((endMs) => ms - endMs > RECORDING_MS)) fail("a pulse that has ended will be given again");
    startedMs = undefined;
    // The record may yet turn out whole, and a second cut does not make it late.
    endsMs = endsMs.map(() => Infinity);
  });
  unit.on("boot", () => {
    if (endsMs.length > 0) unit.tally.add("allowed", "a pulse is given again, as a cut tore its record");
    [paid, lost, claimed, begun, endsMs, beepDue] = [[], [...lost, ...paid], [], 0, [], false];
  });
  unit.on("record", ({ uid, reason, foundCounter }) => {
    if (reason === "clone") refusedAsCopy.add(uid);
    else if (foundCounter !== undefined) refusedAsCopy.delete(uid);
  });
  unit.on("calm", () => paid.length > 0 && fail("a sale never gets its pulse"));
  unit.on("cards-shown", () => {
    const uid = [...paid, ...lost].find((it) => !refusedAsCopy.has(it));
    if (uid) fail(`${uid} never gets the pulse that a power cut took`);
  });
}

/** A till sees a card only at its polls, and none under a fault. So after one, the time counts from the sale. */
export function watchWobbles(unit) {
  const sales = new Map();
  let boots = 0;
  unit.on("boot", () => boots++);
  unit.on("record", ({ event, outcome, fixed, reversal, uid, ms }) => {
    if (!fixed) return;
    if (outcome === "done") sales.set(uid, { ms, boots, tap: unit.taps.get(uid), hits: unit.faults.hits });
    const sale = sales.get(uid);
    if (event !== "intent" || reversal || !sale) return;
    const seenMs = sale.hits === unit.faults.hits ? (sale.tap.leftMs ?? ms) - AFTERMATH_MS : 0;
    if (ms - Math.max(sale.ms, seenMs) >= unit.settings.repeatMs) return;
    if (sale.boots === boots) unit.fail("wobble", `${uid} pays again within repeatMs`);
    else unit.tally.add("allowed", "a card pays again within repeatMs, across a restart");
  });
}
