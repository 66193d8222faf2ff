import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { EVERY_DOOR, TILLS, placeText } from "../../../hub/groups/places.js";
import { type Reply, api } from "../api.js";
import { count } from "../format.js";
import { useSession } from "../session.js";
import {
  Button,
  DialogButton,
  Empty,
  Field,
  Form,
  Loaded,
  Panel,
  Select,
  Table,
  View,
  toast,
  useLoad,
} from "../ui/index.js";
import { review } from "./effect.js";

type Site = Reply<"GET /api/groups">;
type Group = Site["groups"][number];

const MAX_NAMED_DOORS = 8;
const DOORS_WITHOUT_FILTER = 10;
/** A schedule's name has no space at either end, so these are none. */
const [NO, ANY_TIME] = ["", " "];

function grantsText({ grants }: Group): string {
  const named = grants
    .slice(0, MAX_NAMED_DOORS)
    .map(({ place, schedule }) => placeText(place) + (schedule ? ` (${schedule})` : ""));
  return (
    (named.join(", ") || "No door") +
    (grants.length > named.length ? ` and ${grants.length - named.length} more` : "")
  );
}

function GroupForm({ site, group, onDone }: { site: Site; group?: Group; onDone(): void }): VNode {
  const [chosen, setChosen] = useState(
    new Map(group?.grants.map(({ place, schedule }) => [place, schedule ?? ANY_TIME])),
  );
  const [filter, setFilter] = useState("");
  const doors = [...new Set([...site.doors, ...chosen.keys()])].filter(
    (it) => it !== EVERY_DOOR && it !== TILLS,
  );
  const onSchedules = site.schedules.map((name) => [name, `During ${name}`] as const);
  const choice = (place: string, none: string, hint?: string): VNode => (
    <Select
      key={place}
      label={placeText(place)}
      hint={hint}
      value={chosen.get(place) ?? NO}
      options={[[NO, none], [ANY_TIME, "Any time"], ...onSchedules]}
      onChange={(event) => setChosen(new Map(chosen).set(place, event.currentTarget.value))}
    />
  );

  async function save({ name }: Record<string, string>): Promise<void> {
    const grants = [...chosen].flatMap(([place, it]) =>
      it === NO ? [] : { place, schedule: it === ANY_TIME ? null : it },
    );
    const body = { name, grants };
    if (!group) await api("POST /api/groups", { body });
    else if (
      !(await review(`Change ${group.name}?`, (query) =>
        api("PUT /api/groups/:id", { params: group, query, body }),
      ))
    )
      return;
    toast(`${name} is saved.`);
    onDone();
  }

  async function remove(params: Group): Promise<void> {
    if (
      await review(
        `Delete ${params.name}?`,
        (query) => api("DELETE /api/groups/:id", { params, query }),
        "Delete",
      )
    )
      onDone();
  }

  return (
    <Form submit={group ? "Review" : "Make the group"} onSubmit={save}>
      <Field label="Name" name="name" defaultValue={group?.name} maxLength={60} required />
      {choice(EVERY_DOOR, "No", "Doors that are added later, too")}
      {doors.length > DOORS_WITHOUT_FILTER && (
        <Field
          label="Find a door"
          type="search"
          value={filter}
          onInput={(event) => setFilter(event.currentTarget.value)}
        />
      )}
      <div class="pairs">
        {doors
          .filter((door) => door.toLowerCase().includes(filter.toLowerCase()))
          .map((door) => choice(door, chosen.get(EVERY_DOOR) ? "As every door" : "No"))}
      </div>
      {(site.hasTills || chosen.has(TILLS)) &&
        choice(TILLS, "No rule", "A card pays at any time, unless a group sets hours")}
      {group && (
        <div>
          <Button kind="danger" onClick={() => remove(group)}>
            Delete this group
          </Button>
        </div>
      )}
    </Form>
  );
}

export function Groups(): VNode {
  const isAdmin = useSession().staff.role === "admin";
  const groups = useLoad("GET /api/groups");
  const editor = (site: Site, label: string, group?: Group): VNode | false =>
    isAdmin && (
      <DialogButton
        label={label}
        title={group?.name}
        kind={group ? undefined : "primary"}
        aria-label={group && `Edit ${group.name}`}
      >
        {(close) => <GroupForm site={site} group={group} onDone={() => (close(), groups.reload())} />}
      </DialogButton>
    );
  return (
    <View title="Groups" actions={groups.data && editor(groups.data, "New group")}>
      <Loaded from={groups}>
        {(site) => (
          <Panel>
            <Table
              rows={site.groups}
              rowKey="id"
              empty={
                <Empty title="No groups yet">
                  A member opens the doors of their groups. Make one to begin.
                </Empty>
              }
              columns={[
                { title: "Group", cell: ({ name }) => name },
                { title: "Opens", cell: grantsText },
                {
                  title: "Has",
                  cell: ({ id, members }) => <a href={`/members?group=${id}`}>{count(members, "member")}</a>,
                },
                { title: "", cell: (group) => editor(site, "Edit", group) },
              ]}
            />
          </Panel>
        )}
      </Loaded>
    </View>
  );
}
