/** A card's money, where it stands beside something else. */

import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { money } from "../format.js";
import { Notice, useLoad } from "../ui/index.js";
import { LOOK_EVERY_MS } from "./parts.js";

/** What a lost card still holds is worth nothing once it has been moved. */
function useBalance(uid: string): number {
  const { data, reload } = useLoad("GET /api/books/cards/:uid", { params: { uid } });
  const { balance, moved, checking } = data ?? {};
  // Each look may set the hub adding up the books, so it is repeated only until they are.
  useEffect(() => {
    const timer = checking ? setTimeout(reload, LOOK_EVERY_MS) : undefined;
    return () => clearTimeout(timer);
  }, [data]);
  return moved === undefined ? (balance ?? 0) : 0;
}

export function Balance({ uid }: { uid: string }): VNode | null {
  const balance = useBalance(uid);
  return balance ? <>Holds {money(balance)}</> : null;
}

/** For a step that stops a member's cards. */
export function MoneyLeft({ cards }: { cards: { uid: string }[] }): VNode {
  return (
    <>
      <p>Pay out any money on their cards first, on a till's own page.</p>
      {cards.map(({ uid }) => (
        <StillHolds key={uid} uid={uid} />
      ))}
    </>
  );
}

function StillHolds({ uid }: { uid: string }): VNode | null {
  const balance = useBalance(uid);
  return balance ? (
    <Notice tone="warn">
      The card {uid} still holds {money(balance)}.
    </Notice>
  ) : null;
}
