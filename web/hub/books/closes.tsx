import type { VNode } from "preact";
import { useLocation } from "preact-iso";
import { money, when } from "../format.js";
import { Badge, Button, Loaded, Panel, Table, View, useLoad } from "../ui/index.js";
import { LOOK_EVERY_MS } from "./parts.js";

export function differenceText(counted: number, expected: number): string {
  return counted === expected
    ? "right"
    : `${money(Math.abs(counted - expected))} ${counted < expected ? "short" : "over"}`;
}

export function Closes(): VNode {
  const load = useLoad("GET /api/books/closes", {}, { everyMs: LOOK_EVERY_MS });
  const { route } = useLocation();
  return (
    <View title="Close the day">
      <Loaded from={load}>
        {({ tills, closes }) => (
          <>
            <Panel>
              <Table
                rows={tills}
                rowKey="id"
                empty="There is no till yet"
                columns={[
                  { title: "Till", cell: ({ name }) => name },
                  {
                    title: "",
                    cell: ({ id, name, online }) =>
                      online ? (
                        <Button onClick={() => route(`/close/${id}`)}>Count the cash at {name}</Button>
                      ) : (
                        "Offline. Close it on the till's own page."
                      ),
                  },
                ]}
              />
            </Panel>
            <Panel title="Latest closes">
              <Table
                rows={closes}
                rowKey="id"
                empty="No day has been closed yet"
                columns={[
                  { title: "When", cell: ({ at }) => when(at) },
                  { title: "Till", cell: ({ till }) => till },
                  { title: "By", cell: ({ by }) => by },
                  { title: "Counted", number: true, cell: ({ counted }) => money(counted) },
                  {
                    title: "The cash was",
                    cell: ({ counted, expected }) => (
                      <Badge tone={counted === expected ? "good" : "bad"}>
                        {differenceText(counted, expected)}
                      </Badge>
                    ),
                  },
                ]}
              />
            </Panel>
          </>
        )}
      </Loaded>
    </View>
  );
}
