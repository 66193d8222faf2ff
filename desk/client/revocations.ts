import { readRevocations } from "./revocation-pages.js";
import { type UnitClient, UnitRefusal } from "./unit-client.js";

/** The UIDs of the cards that were revoked at the unit itself, ascending. A unit of 0.1.0 keeps none. */
export async function revokedAtUnit(client: UnitClient): Promise<string[]> {
  try {
    return await readRevocations((after) =>
      client.request("GET", after ? `revocations?after=${after}` : "revocations"),
    );
  } catch (error) {
    if (error instanceof UnitRefusal && ["not-found", "damaged"].includes(error.code)) return [];
    throw error;
  }
}
