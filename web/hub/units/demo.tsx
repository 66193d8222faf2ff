/** In the demo: the visitor's hand at the simulated units. */

import type { VNode } from "preact";
import { useRef, useState } from "preact/hooks";
import type { Fields } from "../../../src/core/events.js";
import { reasonText } from "../../shared/wording.js";
import { type Input, api, download } from "../api.js";
import { money } from "../format.js";
import { useSession } from "../session.js";
import { Button, Loaded, Notice, Panel, Select, useLoad } from "../ui/index.js";
import type { Tone } from "../ui/layout.js";

type Act = Input<"POST /api/demo/acts">["body"]["act"];

const SAID: Partial<Record<Act, [string, Tone]>> = {
  force: ["The door stands open for a few seconds.", "warn"],
  unplug: ["It goes on working without the hub. Tap a card, or revoke one, and plug it in again.", "plain"],
  plug: ["It finds the hub within a minute, and catches up.", "plain"],
};

function outcomeOf(events: Fields[]): [string, Tone] {
  const { event, reason, balance, amount, kind } =
    events.findLast((it) => it.event !== "alarm" && it.event !== "door") ?? {};
  if (event === undefined) return ["Nothing happened.", "plain"];
  if (reason !== undefined && reason !== "ok") return [`Refused: ${reasonText(reason)}.`, "bad"];
  if (balance === undefined) return [event === "access" ? "Let in." : "Done.", "good"];
  const moved =
    event === "payment" ? `${kind === "sale" ? "Paid" : "Topped up"} ${money(amount as number)}. ` : "";
  return [`${moved}The card holds ${money(balance as number)}.`, "good"];
}

/** Fills in the address and the password of the form that it stands in. */
export function DemoBoard(): VNode | null {
  const place = useRef<HTMLDivElement>(null);
  async function fill(): Promise<void> {
    const fields = place.current?.closest("form")?.elements;
    for (const [name, value] of Object.entries(await api("POST /api/demo/spare-board")))
      Object.assign(fields?.namedItem(name) ?? {}, { value });
  }
  if (!useSession().site.demo) return null;
  return (
    <div ref={place}>
      <Notice>
        The demo has a spare board. <Button onClick={fill}>Use the spare board</Button>
      </Notice>
    </div>
  );
}

export function DemoFirmware(): VNode | null {
  if (!useSession().site.demo) return null;
  return (
    <Notice>
      To try this in the demo, save its made-up firmware file, and choose that below.{" "}
      <Button onClick={() => download("GET /api/demo/firmware")}>Save the file</Button>
    </Notice>
  );
}

export function DemoPanel({ onDone }: { onDone(): unknown }): VNode {
  const demo = useLoad("GET /api/demo");
  const [unitId, setUnitId] = useState<number | undefined>(undefined);
  const [uid, setUid] = useState<string | undefined>(undefined);
  const [said, setSaid] = useState<[string, Tone] | undefined>(undefined);
  return (
    <Panel title="Try it: tap a card">
      <Loaded from={demo}>
        {({ units, cards }) => {
          const unit =
            units.find(({ id }) => id === unitId) ?? units.find(({ kind }) => kind === "door") ?? units[0];
          if (!unit) return <p class="soft">Add a door or till, to have something to tap at.</p>;
          const card = uid ?? cards[0]?.uid ?? "";
          async function act(what: Act): Promise<void> {
            setSaid(undefined);
            const { events } = await api("POST /api/demo/acts", {
              body: { unit: unit.id, act: what, uid: card || undefined },
            });
            setSaid(SAID[what] ?? outcomeOf(events as Fields[]));
            await Promise.all([demo.reload(), onDone()]);
          }
          const holders = cards.map(
            ({ uid, name, state }) => [uid, state === "active" ? name : `${name} (${state})`] as const,
          );
          return (
            <>
              <p class="soft">
                These doors and tills are simulated, and run the real firmware. When a page asks for a card,
                the demo taps one for you.
              </p>
              <div class="demo-tap">
                <Select
                  label="Card"
                  value={card}
                  options={[["", "A stranger's card"], ...holders]}
                  onChange={({ currentTarget }) => setUid(currentTarget.value)}
                />
                <Select
                  label="Door or till"
                  value={unit.id}
                  options={units.map(({ id, name, kind }) => [id, `${name} (${kind})`])}
                  onChange={({ currentTarget }) => setUnitId(Number(currentTarget.value))}
                />
              </div>
              <div class="row">
                <Button kind="primary" onClick={() => act("tap")}>
                  Tap
                </Button>
                {unit.kind === "door" && <Button onClick={() => act("force")}>Force the door</Button>}
                {unit.kind === "till" && <Button onClick={() => act("top-up")}>Top up</Button>}
                {unit.kind === "till" && <Button onClick={() => act("buy")}>Buy a coffee</Button>}
                <Button onClick={() => act(unit.plugged ? "unplug" : "plug")}>
                  {unit.plugged ? "Cut its network" : "Plug it in again"}
                </Button>
              </div>
              {said && <Notice tone={said[1]}>{said[0]}</Notice>}
            </>
          );
        }}
      </Loaded>
    </Panel>
  );
}
