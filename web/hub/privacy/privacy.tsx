import type { VNode } from "preact";
import { api } from "../api.js";
import { count, day } from "../format.js";
import { Form, Loaded, Panel, Select, View, confirm, toast, useLoad } from "../ui/index.js";
import { WhatRemains } from "./erase.js";

const USUAL_DAYS = [7, 14, 30, 90, 180, 365, 730];

export function Privacy(): VNode {
  const privacy = useLoad("GET /api/privacy");

  async function save({ days }: Record<string, string>): Promise<void> {
    const doorRecordDays = days ? Number(days) : null;
    const text = "The hub deletes them now, and from then on every hour. That cannot be undone.";
    if (
      doorRecordDays &&
      !(await confirm({
        title: `Delete door records older than ${count(doorRecordDays, "day")}?`,
        text,
        action: "Delete them",
        danger: true,
      }))
    )
      return;
    await api("PUT /api/privacy", { body: { doorRecordDays } });
    toast("Saved.");
    await privacy.reload();
  }

  return (
    <View title="Privacy">
      <Panel title="Who came and went">
        <Loaded from={privacy}>
          {({ doorRecordDays, oldestTap }) => (
            <Form submit="Save" onSubmit={save}>
              <Select
                label="Keep door records for"
                name="days"
                defaultValue={doorRecordDays ?? ""}
                hint={oldestTap ? `The oldest is of ${day(oldestTap)}.` : "There are none yet."}
                options={[
                  ["", "As long as the site runs"],
                  ...[...new Set([...USUAL_DAYS, doorRecordDays ?? 7])]
                    .sort((a, b) => a - b)
                    .map((it) => [it, count(it, "day")] as const),
                ]}
              />
            </Form>
          )}
        </Loaded>
      </Panel>
      <Panel title="Erasing a person">
        <p>
          Find them under <a href="/members">Members</a>, and choose <strong>Erase this person</strong>. For
          one who has left, show the removed members.
        </p>
      </Panel>
      <Panel title="What remains, in both cases">
        <WhatRemains />
      </Panel>
    </View>
  );
}
