import type { VNode } from "preact";
import { MAX_SCHEDULES } from "../../../src/core/schedules.js";
import { type Reply, api } from "../api.js";
import { useSession } from "../session.js";
import {
  Button,
  DialogButton,
  Empty,
  Field,
  Form,
  Loaded,
  Panel,
  Table,
  View,
  confirm,
  useLoad,
} from "../ui/index.js";
import { dateText } from "../members/words.js";
import { OutsideEdits } from "../members/outside-edits.js";
import { review } from "./effect.js";
import { ScheduleForm } from "./schedule-form.js";

type Schedule = Reply<"GET /api/schedules">["schedules"][number];

const isCombined = ({ parts }: Schedule): boolean => parts.length > 1;

function usersText(schedule: Schedule): string {
  if (isCombined(schedule)) return `Members who have ${schedule.parts.join(" and ")} at one door`;
  return (
    [...schedule.groups, ...schedule.doors.map((door) => `${door} stands unlocked`)].join(", ") || "Nobody"
  );
}

export function Schedules(): VNode {
  const isAdmin = useSession().staff.role === "admin";
  const calendar = useLoad("GET /api/schedules");
  const taken = calendar.data?.schedules.map(({ name }) => name) ?? [];
  const editor = (label: string, schedule?: Schedule): VNode => (
    <DialogButton
      label={label}
      title={schedule?.name}
      kind={schedule ? undefined : "primary"}
      aria-label={schedule && `Edit ${schedule.name}`}
    >
      {(close) => (
        <ScheduleForm schedule={schedule} taken={taken} onDone={() => (close(), calendar.reload())} />
      )}
    </DialogButton>
  );

  async function remove({ name }: Schedule): Promise<void> {
    if (!(await confirm({ title: `Delete ${name}?`, action: "Delete", danger: true }))) return;
    await api("DELETE /api/schedules/:name", { params: { name } });
    await calendar.reload();
  }

  async function setHolidays(title: string, holidays: string[]): Promise<void> {
    await review(title, (query) => api("PUT /api/holidays", { query, body: { holidays } }));
    await calendar.reload();
  }

  const actions = (schedule: Schedule): VNode | false =>
    isAdmin &&
    !isCombined(schedule) && (
      <div class="row">
        {editor("Edit", schedule)}
        {schedule.groups.length + schedule.doors.length === 0 && (
          <Button aria-label={`Delete ${schedule.name}`} onClick={() => remove(schedule)}>
            Delete
          </Button>
        )}
      </div>
    );

  return (
    <View title="Schedules" actions={isAdmin && editor("New schedule")}>
      <OutsideEdits onSettled={calendar.reload} />
      <Loaded from={calendar}>
        {({ schedules, holidays }) => (
          <>
            <Panel>
              <Table
                rows={schedules}
                rowKey="name"
                empty={
                  <Empty title="No schedules yet">Make one to let a group in only at certain hours.</Empty>
                }
                columns={[
                  { title: "Schedule", cell: ({ name }) => name },
                  {
                    title: "Hours",
                    cell: ({ spans }) => spans.join(", ").replaceAll("Hol", "holidays") || "Never",
                  },
                  { title: "For", cell: usersText },
                  { title: "", cell: actions },
                ]}
              />
              {schedules.length >= MAX_SCHEDULES && (
                <p class="soft">Each door or till can use up to {MAX_SCHEDULES} of these.</p>
              )}
            </Panel>
            <Panel title="Holidays">
              <Table
                rows={holidays}
                empty="No holidays"
                columns={[
                  { title: "Day", cell: dateText },
                  {
                    title: "",
                    cell: (date) =>
                      isAdmin && (
                        <Button
                          aria-label={`Remove ${date}`}
                          onClick={() =>
                            setHolidays(
                              `Make ${dateText(date)} a usual day?`,
                              holidays.filter((it) => it !== date),
                            )
                          }
                        >
                          Remove
                        </Button>
                      ),
                  },
                ]}
              />
              {isAdmin && (
                <Form
                  submit="Add the holiday"
                  onSubmit={({ date }) =>
                    setHolidays(`Make ${dateText(date)} a holiday?`, [...holidays, date])
                  }
                >
                  <Field label="New holiday" name="date" type="date" required />
                </Form>
              )}
            </Panel>
          </>
        )}
      </Loaded>
    </View>
  );
}
