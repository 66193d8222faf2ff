import type { VNode } from "preact";
import { ALL_STAFF, type Role, type Staff } from "../../../hub/roles.js";
import { api } from "../api.js";
import { ago } from "../format.js";
import { useSession } from "../session.js";
import {
  Button,
  DialogButton,
  Facts,
  Field,
  Form,
  Loaded,
  Panel,
  Select,
  Table,
  View,
  confirm,
  toast,
  useLoad,
} from "../ui/index.js";
import { NewPassword } from "./new-password.js";

const ROLES: Record<Role, [title: string, duties: string]> = {
  admin: ["Admin", "Everything, including doors and tills, staff and backups."],
  treasurer: [
    "Treasurer",
    "The books: takings, prices, findings and exports. May look members up, and revoke a card.",
  ],
  desk: ["Front desk", "Members, their cards and their taps. May work the doors, and close a till's day."],
};
const ROLE_OPTIONS = ALL_STAFF.map((role) => [role, ROLES[role][0]] as const);

export function StaffList(): VNode {
  const session = useSession();
  const staff = useLoad("GET /api/staff");
  async function changed(message: string): Promise<void> {
    toast(message);
    await Promise.all([session.reload(), staff.reload()]);
  }
  return (
    <View title="Staff" actions={<AddAccount onDone={changed} />}>
      <Panel>
        <Loaded from={staff}>
          {(accounts) => (
            <Table
              rows={accounts}
              rowKey="id"
              columns={[
                { title: "Name", cell: ({ name }) => name },
                { title: "Role", cell: ({ role }) => ROLES[role][0] },
                {
                  title: "Last signed in",
                  cell: ({ signedInAt, hasPassword }) =>
                    !hasPassword ? "Needs a new password" : signedInAt ? ago(signedInAt) : "never",
                },
                { title: "", cell: (account) => <AccountActions account={account} onDone={changed} /> },
              ]}
            />
          )}
        </Loaded>
      </Panel>
      <Panel title="What each role is for">
        <Facts items={Object.values(ROLES)} />
      </Panel>
    </View>
  );
}

interface Changes {
  onDone(message: string): Promise<void>;
}

function AddAccount({ onDone }: Changes): VNode {
  async function add({ name, role, password }: Record<string, string>): Promise<void> {
    await api("POST /api/staff", { body: { name, role: role as Role, password } });
    await onDone(`${name} can sign in now.`);
  }
  return (
    <DialogButton label="Add someone" kind="primary">
      {(close) => (
        <Form submit="Add" onSubmit={(values) => add(values).then(close)} onCancel={close}>
          <Field label="Name" name="name" hint="They sign in with it." required />
          <Select label="Role" name="role" options={ROLE_OPTIONS} defaultValue="desk" />
          <NewPassword label="First password" />
        </Form>
      )}
    </DialogButton>
  );
}

function AccountActions({ account: { id, name, role }, onDone }: Changes & { account: Staff }): VNode {
  const params = { id };
  async function changeRole(values: Record<string, string>): Promise<void> {
    await api("PUT /api/staff/:id/role", { params, body: { role: values.role as Role } });
    await onDone(`${name} has the new role.`);
  }
  async function replacePassword({ password }: Record<string, string>): Promise<void> {
    await api("PUT /api/staff/:id/password", { params, body: { password } });
    await onDone(`${name} has the new password.`);
  }
  async function remove(): Promise<void> {
    const text = "They are signed out at once. What they did stays in the audit trail.";
    if (!(await confirm({ title: `Remove ${name}?`, text, action: "Remove", danger: true }))) return;
    await api("DELETE /api/staff/:id", { params });
    await onDone(`${name} is removed.`);
  }
  return (
    <div class="row">
      <DialogButton label="Change role" title={`The role of ${name}`}>
        {(close) => (
          <Form submit="Save" onSubmit={(values) => changeRole(values).then(close)} onCancel={close}>
            <Select label="Role" name="role" options={ROLE_OPTIONS} defaultValue={role} />
          </Form>
        )}
      </DialogButton>
      <DialogButton label="New password" title={`A new password for ${name}`}>
        {(close) => (
          <Form submit="Save" onSubmit={(values) => replacePassword(values).then(close)} onCancel={close}>
            <NewPassword label="Password" />
          </Form>
        )}
      </DialogButton>
      <Button kind="danger" onClick={remove}>
        Remove
      </Button>
    </div>
  );
}
