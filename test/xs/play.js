/** Plays one scenario. This very code runs under Node, and bundled on XS. */

import { Card } from "#sim/card/card";
import { parseScenario, runScenario } from "#sim/scenario/scenario";
import { fromHex } from "#src/bytes";

/**
 * @typedef {object} Job plain JSON: XS has no files, so those that the scenario names come with it
 * @property {string} text
 * @property {object} options for the world
 * @property {Record<string, {uid: string, atqa: number, sak: number, memory: string}>} cards
 * @property {Record<string, object[]>} lists
 */

/** @param {Job} job @returns {string[]} each event as JSON */
export function play({ text, options, cards, lists }) {
  const files = {
    card(path) {
      const { memory, uid, atqa, sak } = cards[path];
      return Card.fromImage(fromHex(memory), { uid: fromHex(uid), atqa, sak });
    },
    list: (path) => lists[path],
  };
  const events = [];
  runScenario(parseScenario(text, files), options, (event) => events.push(JSON.stringify(event)));
  return events;
}
