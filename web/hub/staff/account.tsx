import type { VNode } from "preact";
import { useLocation } from "preact-iso";
import { ROLE_NAMES } from "../../../hub/roles.js";
import { api } from "../api.js";
import { useSession } from "../session.js";
import { Button, Field, Form, Panel, View, toast } from "../ui/index.js";
import { NewPassword } from "./new-password.js";

export function Account(): VNode {
  const { staff, reload } = useSession();
  const { route } = useLocation();
  async function signOut(): Promise<void> {
    await api("DELETE /api/session");
    await reload();
    route("/");
  }
  async function change({ current, password }: Record<string, string>, form: HTMLFormElement): Promise<void> {
    await api("PUT /api/session/password", { body: { current, password } });
    form.reset();
    toast("Your password is changed, and your other devices are signed out.");
  }
  return (
    <View title="Your account" actions={<Button onClick={signOut}>Sign out</Button>}>
      <p class="soft">
        You are signed in as {staff.name}, {ROLE_NAMES[staff.role]}.
      </p>
      <Panel title="Change your password">
        <Form submit="Change password" onSubmit={change}>
          <Field
            label="Present password"
            name="current"
            type="password"
            autocomplete="current-password"
            required
          />
          <NewPassword label="New password" />
        </Form>
      </Panel>
    </View>
  );
}
