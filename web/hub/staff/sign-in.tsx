/** The views for someone who is not signed in. */

import type { ComponentChildren, VNode } from "preact";
import { useLocation } from "preact-iso";
import { api } from "../api.js";
import { Icon } from "../ui/icon.js";
import { Field, Form, Notice, Panel, View } from "../ui/index.js";
import { NewPassword } from "./new-password.js";

function Entrance({ title, children }: { title: string; children: ComponentChildren }): VNode {
  return (
    <main class="entrance">
      <div class="brand">
        <Icon name="wicket" />
        <strong>Wicket</strong>
      </div>
      <Panel>
        <View title={title}>{children}</View>
      </Panel>
    </main>
  );
}

export function SignIn({ hasExpired, onDone }: { hasExpired: boolean; onDone(): Promise<void> }): VNode {
  async function signIn({ name, password }: Record<string, string>): Promise<void> {
    await api("POST /api/session", { body: { name, password } });
    await onDone();
  }
  return (
    <Entrance title="Sign in">
      {hasExpired && (
        <Notice tone="warn">
          You have been signed out. If you were in the middle of a change, make it again.
        </Notice>
      )}
      <Form submit="Sign in" onSubmit={signIn}>
        <Field label="Name" name="name" autocomplete="username" required autofocus />
        <Field label="Password" name="password" type="password" autocomplete="current-password" required />
      </Form>
      <details class="soft">
        <summary>Forgotten your password?</summary>
        An admin can give you a new one under Staff. If you are the only admin, stop the hub and start it
        again with <code>--recover</code> added to its command.
      </details>
    </Entrance>
  );
}

export function SetUp({
  isNew,
  isLocked,
  onDone,
}: {
  isNew: boolean;
  isLocked?: boolean;
  onDone(): Promise<void>;
}): VNode {
  const { route } = useLocation();
  const linkCode = location.hash.slice(1);
  async function setUp({ name, password, link = linkCode }: Record<string, string>): Promise<void> {
    await api("POST /api/setup", { body: { code: link.trim().replace(/.*#/, ""), name, password } });
    await onDone();
    route(isNew ? "/settings?welcome=1" : isLocked ? "/backups" : "/", true);
  }
  return (
    <Entrance title={isNew ? "Welcome" : "Choose a new password"}>
      {isLocked && <p>The hub was restored from a backup, so the old passwords no longer work.</p>}
      <p class="soft">
        {isNew
          ? "Make your own account. It is an admin's, so you can add the rest of the staff later."
          : "Give your account's name. It becomes an admin's, with this password."}
      </p>
      <Form submit={isNew ? "Make my account" : "Save and sign in"} onSubmit={setUp}>
        {!linkCode && (
          <Field
            label="Set-up link"
            name="link"
            hint="Copy it from the window in which you started the hub."
            required
          />
        )}
        <Field label="Your name" name="name" autocomplete="username" required />
        <NewPassword label="Password" />
      </Form>
    </Entrance>
  );
}
