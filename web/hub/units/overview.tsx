/** The console's home: how every door and till is doing. */

import type { VNode } from "preact";
import { alarmText } from "../../shared/wording.js";
import type { Reply } from "../api.js";
import { count, when } from "../format.js";
import { useSession } from "../session.js";
import { FirstSteps } from "../site/first-steps.js";
import { Icon } from "../ui/icon.js";
import { Button, Empty, Loaded, Notice, Panel, Table, View, useLoad } from "../ui/index.js";
import { DemoPanel } from "./demo.js";
import { DoorOrders, giveOrder, useMayWorkDoors } from "./door-orders.js";
import { type Health, Marks, REFRESH, asSentence, contactText, isTroubled } from "./marks.js";

function Tile({ unit, onDone }: { unit: Health; onDone(): unknown }): VNode {
  const { id, name, kind, online, locked, lockdown, problems, barred } = unit;
  const order = locked ? "unlock" : "lock";
  const label = locked ? "Unlock" : "Lock";
  return (
    <section class={isTroubled(unit) ? "tile troubled" : "tile"} aria-label={name}>
      <a href={`/units/${id}`}>
        <Icon name={kind === "door" ? "door" : "money"} />
        {name}
      </a>
      <Marks unit={unit} />
      {problems.map((problem) => (
        <small key={problem}>{asSentence(problem)}</small>
      ))}
      {barred > 0 && <small>{count(barred, "card")} revoked at the unit itself.</small>}
      <div class="row">
        {useMayWorkDoors() && kind === "door" && online && !lockdown && (
          <Button aria-label={`${label} ${name}`} onClick={() => giveOrder({ door: id, order }).then(onDone)}>
            {label}
          </Button>
        )}
        <small class="soft">{contactText(unit)}</small>
      </div>
    </section>
  );
}

function Summary({ units }: { units: Health[] }): VNode {
  const troubled = units.filter(isTroubled).length;
  const online = units.filter((it) => it.online).length;
  if (troubled > 0) return <Notice tone="bad">{count(troubled, "unit needs", "units need")} a look.</Notice>;
  if (online === units.length)
    return <Notice tone="good">Every door and till is online, with no alarm.</Notice>;
  return <Notice>{count(units.length - online, "unit has", "units have")} no board connected yet.</Notice>;
}

function Alarms({ alarms }: Pick<Reply<"GET /api/units">, "alarms">): VNode {
  return (
    <Panel title="Latest alarms">
      <Table
        rows={alarms}
        rowKey="id"
        columns={[
          { title: "Alarm", cell: ({ kind }) => alarmText(kind) },
          { title: "Where", cell: ({ unitId, unit }) => <a href={`/units/${unitId}`}>{unit}</a> },
          { title: "When", cell: ({ at }) => when(at) },
        ]}
      />
    </Panel>
  );
}

export function Overview(): VNode {
  const site = useLoad("GET /api/units", {}, REFRESH);
  const isAdmin = useSession().staff.role === "admin";
  const doors = site.data?.units.filter(({ kind, status }) => kind === "door" && status === "active") ?? [];
  const rank = (unit: Health): number => Number(unit.kind === "till") - 2 * Number(isTroubled(unit));
  return (
    <View
      title="Overview"
      actions={
        useMayWorkDoors() && doors.length > 0 && <DoorOrders doors={doors} isAll onDone={site.reload} />
      }
    >
      <Loaded from={site}>
        {({ units, faults, alarms, demo }) => (
          <>
            {faults.map((fault) => (
              <Notice key={fault} tone="bad">
                {fault}
              </Notice>
            ))}
            {demo && <DemoPanel onDone={site.reload} />}
            {isAdmin && <FirstSteps hasUnits={units.length > 0} />}
            {units.length > 0 ? (
              <Summary units={units} />
            ) : (
              !isAdmin && <Empty title="There are no doors or tills yet" />
            )}
            <div class="tiles">
              {[...units]
                .sort((a, b) => rank(a) - rank(b))
                .map((unit) => (
                  <Tile key={unit.id} unit={unit} onDone={site.reload} />
                ))}
            </div>
            {alarms.length > 0 && <Alarms alarms={alarms} />}
          </>
        )}
      </Loaded>
    </View>
  );
}
