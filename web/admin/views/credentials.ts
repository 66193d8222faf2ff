/** Passwords and API tokens. */

import { button, notify } from "../../shared/actions.js";
import { element, fill, row } from "../../shared/dom.js";
import { call, get } from "../api.js";
import {
  type Values,
  confirmed,
  form,
  hint,
  input,
  newPassword,
  openDialog,
  panel,
  roleField,
} from "../forms.js";
import type { Role } from "../types.js";

interface Token {
  name: string;
  role: Role;
}

export async function credentialPanels(): Promise<HTMLElement[]> {
  const tokenList = element("ul", "list");
  const removeCashier = button(
    "Remove the cashier's password",
    () => remove("passwords/cashier", "Remove the cashier's password?", "Every cashier is signed out."),
    "danger",
  );

  const tokenItem = ({ name, role }: Token): HTMLElement =>
    element(
      "li",
      "",
      element("div", "grow", name, element("small", "", role)),
      button(
        "Revoke",
        () =>
          remove(`tokens/${encodeURIComponent(name)}`, `Revoke ${name}?`, "Whatever uses it stops working."),
        "danger",
        `Revoke ${name}`,
      ),
    );

  async function load(): Promise<void> {
    const { passwords, tokens } = await get<{ passwords: Role[]; tokens: Token[] }>("access");
    removeCashier.hidden = !passwords.includes("cashier");
    fill(tokenList, ...tokens.map(tokenItem));
  }

  async function remove(path: string, question: string, consequence: string): Promise<void> {
    if (!(await confirmed(question, consequence, "Yes"))) return;
    await call("DELETE", path);
    await load();
  }

  async function setPassword({ role, password }: Values, filled: HTMLFormElement): Promise<void> {
    await call("PUT", `passwords/${role}`, { password });
    filled.reset();
    notify(`The ${role}'s password is set`);
    await load();
  }

  async function makeToken(values: Values, filled: HTMLFormElement): Promise<void> {
    const { token } = await call<{ token: string }>("POST", "tokens", values);
    filled.reset();
    openDialog("Copy the token now", (close) => [
      element("input", {
        value: token,
        readOnly: true,
        "aria-label": "Token",
        onfocus: ({ target }) => (target as HTMLInputElement).select(),
      }),
      hint("It is not shown again."),
      row(button("Done", close, "primary")),
    ]);
    await load();
  }

  await load();
  const tokenFields = [input("Token name", "name", { required: true, maxLength: 18 }), roleField("Acts as")];
  return [
    panel(
      "Passwords",
      hint("A cashier sees only the till. A new password signs out the others in that role."),
      form(
        [roleField("Password of"), newPassword("New password")],
        "Set password",
        setPassword,
        removeCashier,
      ),
    ),
    panel(
      "API tokens",
      hint("For programs. A token lasts until it is revoked."),
      tokenList,
      form(tokenFields, "Make token", makeToken),
    ),
  ];
}
