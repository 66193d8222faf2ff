import type { VNode } from "preact";
import type { Reply } from "../api.js";
import { Check, Field, Form, Loaded, useLoad } from "../ui/index.js";

type Member = Reply<"GET /api/members/:id">;

export interface Details extends Pick<Member, "name" | "number" | "email" | "from" | "until"> {
  groups: number[];
}

interface Props {
  member?: Member;
  submit: string;
  onSubmit(details: Details): Promise<void>;
}

export function MemberForm({ member, submit, onSubmit }: Props): VNode {
  const site = useLoad("GET /api/groups");
  function send(
    { name, number, email, from, until }: Record<string, string>,
    form: HTMLFormElement,
  ): Promise<void> {
    const groups = new FormData(form).getAll("groups").map(Number);
    return onSubmit({ name, number: number.trim(), email, from: from || null, until: until || null, groups });
  }
  return (
    <Loaded from={site}>
      {({ groups }) => (
        <Form submit={submit} onSubmit={send}>
          <Field label="Name" name="name" defaultValue={member?.name} required />
          <fieldset>
            <legend>Groups</legend>
            {groups.map(({ id, name }) => (
              <Check
                key={id}
                label={name}
                name="groups"
                value={id}
                defaultChecked={member?.groups.some((it) => it.id === id)}
              />
            ))}
            {groups.length === 0 && (
              <p class="soft">There are none yet. A card opens no door until its holder is in a group.</p>
            )}
          </fieldset>
          <details open={member !== undefined || undefined}>
            <summary>Dates, member number and email</summary>
            <div class="pairs">
              <Field label="First day" name="from" type="date" defaultValue={member?.from ?? ""} />
              <Field label="Last day" name="until" type="date" defaultValue={member?.until ?? ""} />
              <Field label="Member number" name="number" defaultValue={member?.number} />
              <Field label="Email" name="email" inputMode="email" defaultValue={member?.email} />
            </div>
          </details>
        </Form>
      )}
    </Loaded>
  );
}
