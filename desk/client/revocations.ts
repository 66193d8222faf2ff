import { type UnitClient, UnitRefusal } from "./unit-client.js";

/** The UIDs of the cards that were revoked at the unit itself, ascending. A unit of 0.1.0 keeps none. */
export async function revokedAtUnit(client: UnitClient): Promise<string[]> {
  const uids: string[] = [];
  try {
    for (let query = ""; ;) {
      const page = await client.request<{ count: number; uids: string[]; next?: string }>(
        "GET",
        `revocations${query}`,
      );
      uids.push(...page.uids);
      if (page.next === undefined || uids.length > page.count) return [...new Set(uids)].sort();
      query = `?after=${page.next}`;
    }
  } catch (error) {
    if (error instanceof UnitRefusal && ["not-found", "damaged"].includes(error.code)) return [];
    throw error;
  }
}
