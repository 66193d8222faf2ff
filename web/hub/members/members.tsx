import type { VNode } from "preact";
import { useLocation } from "preact-iso";
import { api, download } from "../api.js";
import { count } from "../format.js";
import { useSession } from "../session.js";
import {
  Button,
  DialogButton,
  Empty,
  Field,
  Loaded,
  Notice,
  Panel,
  Select,
  Table,
  View,
  confirm,
  useKept,
  useLoad,
} from "../ui/index.js";
import { type Details, MemberForm } from "./member-form.js";
import { OutsideEdits } from "./outside-edits.js";
import { usePager } from "./pager.js";
import { CardLink, MemberLink, StandingBadge } from "./words.js";

const MAX_SEARCH = 100;

/** Somebody who is added twice keeps one card when the other entry is suspended. */
async function isMeantAsNew(name: string): Promise<boolean> {
  const { members } = await api("GET /api/members", { query: { search: name.slice(0, MAX_SEARCH) } });
  if (!members.some((it) => it.name.localeCompare(name, undefined, { sensitivity: "base" }) === 0))
    return true;
  return confirm({
    title: `There is a member ${name} already`,
    text: "If this is the same person, find them under Members and choose Add a card.",
    action: "Add a second member",
  });
}

export function Members(): VNode {
  const { role } = useSession().staff;
  const { query, route } = useLocation();
  const [search, setSearch] = useKept("search", "");
  const [shown, setShown] = useKept("shown", query.group ?? "current");
  const filter =
    shown === "current" || shown === "suspended" || shown === "removed"
      ? ({ search, show: shown } as const)
      : { search, group: shown };
  const pager = usePager(filter);
  const found = useLoad("GET /api/members", { query: { ...filter, after: pager.after } });
  const groups = useLoad("GET /api/groups");
  const typedUid = /^[0-9a-f]{8}$/i.test(search.trim()) ? [search.trim().toUpperCase()] : [];

  async function add(body: Details): Promise<void> {
    if (!(await isMeantAsNew(body.name.trim()))) return;
    const { id } = await api("POST /api/members", { body });
    route(`/members/${id}?card`);
  }

  const actions = role !== "treasurer" && (
    <>
      <DialogButton label="Add a member" kind="primary">
        {() => <MemberForm submit="Add" onSubmit={add} />}
      </DialogButton>
      {role === "admin" && (
        <>
          <a class="button" href="/members/import">
            Import
          </a>
          <Button onClick={() => download("GET /api/members.csv")}>Export</Button>
        </>
      )}
    </>
  );

  return (
    <View title="Members" actions={actions}>
      <OutsideEdits onSettled={() => Promise.all([found.reload(), groups.reload()])} />
      <Panel>
        <div class="pairs">
          <Field
            label="Find"
            type="search"
            placeholder="A name, or a card's number"
            maxLength={MAX_SEARCH}
            value={search}
            onInput={(event) => setSearch(event.currentTarget.value)}
          />
          <Select
            label="Show"
            value={shown}
            onChange={(event) => setShown(event.currentTarget.value)}
            options={[
              ["current", "All members"],
              ["suspended", "Suspended members"],
              ["removed", "Removed members"],
              ...(groups.data?.groups.map(({ id, name }) => [String(id), `The group ${name}`] as const) ??
                []),
            ]}
          />
        </div>
        <Loaded from={found}>
          {({ members, total, next, looseCards }) => (
            <>
              {(looseCards.length > 0 || total > 0 ? looseCards : typedUid).map((uid) => (
                <Notice key={uid}>
                  See the card <CardLink uid={uid} />, which none of these members holds.
                </Notice>
              ))}
              <Table
                rows={members}
                rowKey="id"
                empty={
                  search || shown !== "current" ? (
                    "Nobody found"
                  ) : (
                    <Empty title="No members yet">
                      {role === "admin" && "Add one, or import a spreadsheet."}
                    </Empty>
                  )
                }
                columns={[
                  {
                    title: "Name",
                    cell: (member) => (
                      <>
                        <MemberLink {...member} /> <StandingBadge {...member} />
                      </>
                    ),
                  },
                  {
                    title: "Groups",
                    cell: (member) => member.groups.map(({ name }) => name).join(", ") || "None",
                  },
                  {
                    title: "Card",
                    cell: ({ cards }) =>
                      cards.flatMap(({ uid, state }) => (state === "active" ? uid : [])).join(", ") ||
                      "None that works",
                  },
                ]}
              />
              {total > 0 && <p class="soft">{count(total, "member")}</p>}
              {pager.buttons(next, ["Previous", "Next"])}
            </>
          )}
        </Loaded>
      </Panel>
    </View>
  );
}
