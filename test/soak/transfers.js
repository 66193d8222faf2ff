// Operations with a long body or reply. The soak's units have no network, so this does what the HTTP server would.
import { retryWhileBusy, runSlices } from "#src/operations/slices";

const BY = "cashier 1";

function* run(unit, name, work) {
  const controller = yield* unit.world.booted();
  const { dispatcher } = unit.world.firmware;
  const slices = work(dispatcher.operations[name], dispatcher.callOf({ by: BY, role: "admin" }));
  let outcome;
  yield (resume) => {
    const end = (error, result) => {
      if (outcome) return;
      outcome = { error, result };
      unit.off("power-cut", cut);
      resume();
    };
    const cut = () => end(new Error("the power was cut before the unit answered"));
    unit.on("power-cut", cut);
    runSlices(controller, slices, { end });
  };
  if (outcome.error) throw outcome.error;
  return outcome.result;
}

/** A power cut ends it, with an error. */
export function upload(unit, name, body) {
  function* work(operation, call) {
    const receiver = operation.upload(call);
    const rest = { ...body };
    try {
      yield* receiver.prepare?.() ?? [];
      for (const list of receiver.lists.filter((it) => body[it])) {
        rest[list] = [];
        for (const item of body[list]) {
          yield* retryWhileBusy(call.controller.unit.storage, () => receiver.add(item, list));
          yield;
        }
      }
      return yield* receiver.finish(rest);
    } finally {
      receiver.close();
    }
  }
  return unit.request({ name, by: BY, once: true }, () => run(unit, name, work));
}

export function download(unit, name) {
  function* work(operation, call) {
    let text = "";
    for (const part of operation.stream(call, {})) {
      text += part;
      yield;
    }
    return JSON.parse(text);
  }
  return unit.request({ name, by: BY }, () => run(unit, name, work));
}
