/**
 * A month of polling is a hundred million exchanges. In the quiet middle of a long wait, the processor is
 * paused between two exchanges until its next timer that is not part of polling: the firmware sees the
 * ticks pass and wrap, and every such timer fires on time, but most of the idle polls are left out.
 */

import type { Routine } from "../routine.js";
import type { World } from "../world.js";

const SECOND_US = 1_000_000;
/** Longer than every time-out that the firmware watches by polling. */
const FULL_START_US = 65 * SECOND_US;
const FULL_END_US = 5 * SECOND_US;
const MAX_SKIP_US = 600 * SECOND_US;
/** Between skips: a Config and a poll. */
const SAMPLE_US = 80_000;
const LOOK_AGAIN_US = 250;

function isQuiet({ reader, toReader, toHost, esp32, controller }: World): boolean {
  const silent = reader.idle && toReader.backlog + toHost.backlog === 0;
  const unit = controller?.unit;
  return (
    silent && !esp32.processor.busy && !!unit && !unit.storage.needsMaintenance && !unit.supervisor.failing
  );
}

/** A machine that runs while its card is present would take a pause for the card's leaving. */
function watchesCard({ controller }: World): boolean {
  return controller?.unit.settings.relayMode === "present" && controller.unit.relay.released;
}

export function* wait(world: World, durationUs: number): Routine {
  const { timeline, esp32 } = world;
  const endUs = timeline.nowUs + durationUs;
  const lastSkipUs = endUs - FULL_END_US;
  if (durationUs > FULL_START_US + FULL_END_US) yield FULL_START_US;
  else return yield durationUs;
  while (timeline.nowUs < lastSkipUs) {
    if (watchesCard(world) || !isQuiet(world)) {
      yield watchesCard(world) ? SECOND_US : LOOK_AGAIN_US;
      continue;
    }
    const untilUs = Math.min(lastSkipUs, timeline.nowUs + MAX_SKIP_US, esp32.processor.nextLongTimerUs);
    esp32.processor.pauseUntil(untilUs);
    yield Math.max(0, untilUs - timeline.nowUs) + SAMPLE_US;
  }
  yield endUs - timeline.nowUs;
}
