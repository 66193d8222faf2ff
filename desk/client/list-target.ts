import type { ListedCard } from "../lists/index.js";
import type { HeldList, ListTarget } from "../site/list-target.js";
import { ControllerRefusal, type RemoteController } from "./unit-client.js";

export async function cardsOf(controller: RemoteController): Promise<Pick<HeldList, "cards" | "damaged">> {
  try {
    const { count, cards } = await controller.request<{ count: number; cards: ListedCard[] }>("GET", "cards");
    return { cards, damaged: cards.length !== count };
  } catch (error) {
    // An import is the cure for a list that is lost, so it must get past one.
    if (error instanceof ControllerRefusal && error.code === "damaged") return { cards: [], damaged: true };
    throw error;
  }
}

export function controllerTarget(controller: RemoteController): ListTarget {
  return {
    name: controller.name,
    async read() {
      const { zone } = await controller.request<{ zone: string }>("GET", "settings");
      const { schedules } = await controller.request<{ schedules: { name: string }[] }>("GET", "schedules");
      return { zone, schedules: schedules.map(({ name }) => name), ...(await cardsOf(controller)) };
    },
    replace: (cards) => controller.request("PUT", "cards", { count: cards.length, cards }),
  };
}
