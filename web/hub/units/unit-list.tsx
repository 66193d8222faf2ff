/** The admin's list of doors and tills, and the broker that they use. */

import type { VNode } from "preact";
import { useLocation } from "preact-iso";
import { DialogButton, Facts, Loaded, Notice, Panel, Table, View, useLoad } from "../ui/index.js";
import { AddUnit, BrokerNotice } from "./board-forms.js";
import { Marks, REFRESH, contactText } from "./marks.js";

function Accounts(): VNode {
  const accounts = useLoad("GET /api/broker/accounts");
  const login = ({ user, password }: { user: string; password: string }): VNode => (
    <>
      User <code>{user}</code>
      <br />
      Password <code>{password}</code>
    </>
  );
  return (
    <Loaded from={accounts}>
      {({ desk, homeAssistant }) => (
        <Facts
          items={[
            ["Home Assistant", login(homeAssistant)],
            ["The wicket command", login(desk)],
          ]}
        />
      )}
    </Loaded>
  );
}

export function UnitList(): VNode {
  const site = useLoad("GET /api/units", {}, REFRESH);
  const broker = useLoad("GET /api/broker").data;
  const leftOut = useLoad("GET /api/exports/left-out").data?.files ?? [];
  const { route } = useLocation();
  const add = (
    <DialogButton label="Add a door or till" kind="primary">
      {(close) => <AddUnit onCancel={close} onDone={(id) => route(`/units/${id}`)} />}
    </DialogButton>
  );
  return (
    <View title="Doors and tills" actions={add}>
      {broker && !site.data?.demo && <BrokerNotice broker={broker} />}
      {site.data?.strangers.map((name) => (
        <Notice key={name} tone="warn">
          A unit called {name} uses the broker, and is not part of this site. Add it under that name.
        </Notice>
      ))}
      {leftOut.map(({ file, reason }) => (
        <Notice key={file} tone="warn">
          {file}, in the site's folder, is not taken in whole: {reason}.
        </Notice>
      ))}
      <Panel>
        <Loaded from={site}>
          {({ units }) => (
            <Table
              rows={units}
              rowKey="id"
              empty="There are no doors or tills yet"
              columns={[
                { title: "Name", cell: ({ id, name }) => <a href={`/units/${id}`}>{name}</a> },
                { title: "Kind", cell: ({ kind }) => (kind === "door" ? "Door" : "Till") },
                { title: "State", cell: (unit) => <Marks unit={unit} /> },
                { title: "Contact", cell: contactText },
                { title: "Firmware", cell: ({ firmware }) => firmware },
              ]}
            />
          )}
        </Loaded>
      </Panel>
      {broker && (
        <Panel
          title="For other programs"
          actions={<DialogButton label="Show the passwords">{() => <Accounts />}</DialogButton>}
        >
          <p class="soft">
            Home Assistant and the wicket command find the units at the broker {broker.hosts[0]}, port{" "}
            {broker.port}
            {broker.tls && ", with TLS"}.
          </p>
        </Panel>
      )}
    </View>
  );
}
