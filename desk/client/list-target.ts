import type { Settings } from "../../src/core/settings.js";
import type { StoredList, ListTarget } from "../site/list-target.js";
import { revokedAtUnit } from "./revocations.js";
import { downloadCards } from "./downloads.js";
import { UnitRefusal, type UnitClient } from "./unit-client.js";

export async function cardsOf(client: UnitClient): Promise<Pick<StoredList, "cards" | "damaged">> {
  try {
    const { count, cards } = await downloadCards(client);
    return { cards, damaged: cards.length !== count };
  } catch (error) {
    // A damaged list is repaired by importing a new one, so reading it must not fail.
    if (error instanceof UnitRefusal && error.code === "damaged") return { cards: [], damaged: true };
    throw error;
  }
}

export function unitTarget(client: UnitClient): ListTarget {
  return {
    name: client.name,
    async read() {
      const { zone, mode } = await client.request<Settings>("GET", "settings");
      const { unit: name } = await client.request<{ unit?: string }>("GET", "mqtt");
      const { schedules } = await client.request<{ schedules: { name: string }[] }>("GET", "schedules");
      return {
        zone,
        unit: { mode, name },
        schedules: schedules.map(({ name }) => name),
        revokedAtUnit: await revokedAtUnit(client),
        ...(await cardsOf(client)),
      };
    },
    async replace(cards) {
      await client.request("PUT", "cards", { count: cards.length, cards });
      return { unrecorded: false };
    },
  };
}
