/** A unit's settings, and where the unit's own differ from the hub's. */

import type { VNode } from "preact";
import type { Settings } from "../../../src/core/settings.js";
import { SETTING_CHOICES, SETTING_LABELS } from "../../shared/setting-words.js";
import { type Reply, api } from "../api.js";
import { useSession } from "../session.js";
import { Button, Field, Form, Panel, Select, Table, toast } from "../ui/index.js";

export type Detail = Reply<"GET /api/units/:id">;
type Name = keyof Settings;

const EDITED: Record<Detail["kind"], Name[]> = {
  door: ["unlockMs", "unlockSchedule", "heldOpenMs", "forcedAlarm", "trust", "relayMode", "passbackMs"],
  till: ["price", "maxSale", "maxBalance", "cashierPayouts", "cashierTransfers"],
};
const MONEY = ["price", "maxSale", "maxBalance"];
const CHOICES: Partial<Record<string, Record<string, string>>> = SETTING_CHOICES;

/** People give seconds and major units; a unit keeps milliseconds and minor ones. */
function useScale(): (name: string) => number {
  const { decimals } = useSession().site;
  return (name) => (name.endsWith("Ms") ? 1000 : MONEY.includes(name) ? 10 ** decimals : 1);
}

export function SettingsForm({ unit, close }: { unit: Detail; close(): void }): VNode {
  const { id, kind, settings, schedules, online } = unit;
  const scale = useScale();
  async function save(values: Record<string, string>): Promise<void> {
    const changes = Object.entries(values)
      .map(
        ([name, text]) =>
          [name, typeof settings[name] === "number" ? Math.round(Number(text) * scale(name)) : text] as const,
      )
      .filter(([name, value]) => value !== settings[name]);
    try {
      if (changes.length > 0)
        await api("PATCH /api/units/:id/settings", { params: { id }, body: Object.fromEntries(changes) });
    } catch (error) {
      const { message } = error as Error;
      const field = EDITED[kind].find((name) => message.includes(`: ${name} `));
      const [, min, max] = /from (\d+) to (\d+)/.exec(message) ?? [];
      if (!field || !max) throw error;
      throw Object.assign(
        new Error(`Give from ${Number(min) / scale(field)} to ${Number(max) / scale(field)}.`),
        { field },
      );
    }
    toast(online ? "Saved" : "Saved. The unit takes it when it is next online.");
    close();
  }
  const control = (name: Name): VNode => {
    const [label, value] = [SETTING_LABELS[name], settings[name]];
    const choices =
      name === "unlockSchedule"
        ? [["", "Never"] as const, ...schedules.map((it) => [it, it] as const)]
        : Object.entries(CHOICES[name] ?? {});
    if (choices.length > 0)
      return <Select key={name} label={label} name={name} options={choices} defaultValue={value} />;
    return (
      <Field
        key={name}
        label={label}
        name={name}
        type="number"
        min={0}
        step="any"
        defaultValue={String(Number(value) / scale(name))}
        required
      />
    );
  };
  return (
    <Form submit="Save" onSubmit={save} onCancel={close}>
      {EDITED[kind].map(control)}
    </Form>
  );
}

export function Differences({
  unit: { id, differences },
  onDone,
}: {
  unit: Detail;
  onDone(): unknown;
}): VNode {
  const scale = useScale();
  const shown = (name: string, value: string | number): string =>
    typeof value === "number" ? String(value / scale(name)) : (CHOICES[name]?.[value] ?? (value || "Never"));
  const body = Object.fromEntries(differences.map(({ name, atUnit }) => [name, atUnit]));
  const actions = (
    <>
      <Button onClick={() => api("PATCH /api/units/:id/settings", { params: { id }, body }).then(onDone)}>
        Keep the unit's
      </Button>
      <Button
        onClick={() =>
          api("POST /api/units/:id/reset", { params: { id }, query: { what: "settings" } }).then(onDone)
        }
      >
        Use the hub's
      </Button>
    </>
  );
  return (
    <Panel title="Settings changed at the unit" actions={useSession().staff.role === "admin" && actions}>
      <Table
        rows={differences}
        rowKey="name"
        columns={[
          { title: "Setting", cell: ({ name }) => SETTING_LABELS[name as Name] },
          { title: "At the unit", cell: ({ name, atUnit }) => shown(name, atUnit) },
          { title: "At the hub", cell: ({ name, atHub }) => shown(name, atHub) },
        ]}
      />
    </Panel>
  );
}
