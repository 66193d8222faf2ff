/** The forms that give a unit its board. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { type Reply, api, download } from "../api.js";
import { Field, Form, Loaded, Notice, Select, toast, useLoad } from "../ui/index.js";
import { DemoBoard } from "./demo.js";
import type { Health } from "./marks.js";

const WAYS = [
  ["network", "It is on the network"],
  ["image", "I will flash it over USB"],
] as const;
const LAYOUTS = [
  ["8mb", "8 MB"],
  ["4mb", "4 MB"],
  ["16mb", "16 MB"],
] as const;

type Broker = Reply<"GET /api/broker">;
type Values = Record<string, string>;

export function BrokerNotice({ broker }: { broker: Broker }): VNode {
  if (broker.mosquittoFiles)
    return (
      <Notice>
        After you add, replace or shut out a unit, give Mosquitto the files in{" "}
        <code>{broker.mosquittoFiles}</code> and reload it.
      </Notice>
    );
  if (broker.reachable) return <></>;
  return (
    <Notice tone="warn">
      The hub listens for units only on this computer. For real boards, start it with{" "}
      <code>--broker-listen 0.0.0.0:1883</code>.
    </Notice>
  );
}

function BoardFields(): VNode {
  const [way, setWay] = useState("network");
  const broker = useLoad("GET /api/broker");
  return (
    <>
      <Select
        label="The board"
        name="way"
        options={WAYS}
        onChange={({ currentTarget }) => setWay(currentTarget.value)}
      />
      {way === "network" ? (
        <>
          <DemoBoard />
          <Field
            label="Its address"
            name="address"
            placeholder="192.168.1.20"
            hint="Where you open its own page."
            required
          />
          <Field
            label="Its admin password"
            name="password"
            type="password"
            hint="The hub uses it once, and does not keep it."
            required
          />
          <p class="soft">
            The hub's members replace the cards that the board lists now. Cards that it has revoked stay
            revoked.
          </p>
        </>
      ) : (
        <Loaded from={broker}>
          {({ hosts }) => (
            <>
              <Field
                label="This computer's address"
                name="host"
                defaultValue={hosts[0]}
                hint="It must stay the same: fix it in your router."
                required
              />
              <Select label="The board's flash" name="flashSize" options={LAYOUTS} />
            </>
          )}
        </Loaded>
      )}
    </>
  );
}

async function downloadImage(id: number, { host, flashSize }: Values, replace: boolean): Promise<void> {
  await download("POST /api/units/:id/image", {
    params: { id },
    body: { host, flashSize: flashSize as "8mb", replace },
  });
  toast("The files are in your downloads. Their README says how to flash them.");
}

function report({ name, warnings }: Reply<"POST /api/units">): void {
  if (warnings.length > 0) toast(warnings.join(" "), "bad");
  else toast(`${name} has its keys, and will be online in a moment.`);
}

export function AddUnit({ onDone, onCancel }: { onDone(id: number): void; onCancel(): void }): VNode {
  async function add(values: Values): Promise<void> {
    const { way, address, password } = values;
    const [name, kind] = [values.name.trim().replace(/\s+/g, "-"), values.kind as "door"];
    const unit = await api("POST /api/units", {
      body: { name, kind, board: way === "network" ? { address, password } : undefined },
    });
    if (way === "network") report(unit);
    else await downloadImage(unit.id, values, false).catch(({ message }) => toast(message, "bad"));
    onDone(unit.id);
  }
  return (
    <Form submit="Add" onSubmit={add} onCancel={onCancel}>
      <Field label="Name" name="name" placeholder="workshop" maxLength={32} required />
      <Select
        label="It is a"
        name="kind"
        options={[
          ["door", "Door"],
          ["till", "Till"],
        ]}
      />
      <BoardFields />
    </Form>
  );
}

export function ConnectBoard({
  unit,
  replace,
  close,
}: {
  unit: Health;
  replace: boolean;
  close(): void;
}): VNode {
  async function connect(values: Values): Promise<void> {
    const { way, address, password } = values;
    if (way === "image") await downloadImage(unit.id, values, replace);
    else
      report(
        await api("PUT /api/units/:id/board", {
          params: { id: unit.id },
          body: { address, password, replace },
        }),
      );
    close();
  }
  return (
    <Form submit={replace ? "Replace" : "Connect"} onSubmit={connect} onCancel={close}>
      {replace && (
        <p>
          The new board takes over the name, cards and settings of {unit.name}, and the old one is shut out.
          {unit.kind === "till" &&
            " If the old one still starts, let it connect first, so that the hub has all of its sales."}
        </p>
      )}
      <BoardFields />
    </Form>
  );
}
