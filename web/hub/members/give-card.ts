import { ApiError, api } from "../api.js";
import { confirm } from "../ui/index.js";
import { nameOf } from "./words.js";

/** Asks first if the card is barred, or somebody else's. Gives whether the member has it now. */
export async function giveCard(member: { id: number; name: string }, uid: string): Promise<boolean> {
  const send = (takeOver: boolean): Promise<unknown> =>
    api("POST /api/members/:id/cards", { params: member, body: { uid, takeOver } });
  try {
    await send(false);
  } catch (error) {
    if (!(error instanceof ApiError && error.field === "takeOver")) throw error;
    const text = `${error.message} Any money on it goes with it, and its past taps stay in the earlier holder's history.`;
    if (!(await confirm({ title: `Give it to ${nameOf(member)}?`, text, action: "Give it", danger: true })))
      return false;
    await send(true);
  }
  return true;
}
