import { button } from "../../shared/actions.js";
import { type Child, byId, element, fill } from "../../shared/dom.js";
import { beginSession, call, isRefusal } from "../api.js";
import { type Values, form, hint, input, newPassword, roleField } from "../forms.js";

function present(title: string, ...content: Child[]): void {
  fill(byId("view"), element("section", "panel narrow", element("h1", "", title), ...content));
  byId("view").querySelector("input")?.focus();
}

async function openSession(body: object): Promise<void> {
  beginSession((await call<{ token: string }>("POST", "session", body)).token);
}

export function signInView(onSignedIn: () => Promise<void>): void {
  async function signIn({ role, password }: Values): Promise<void> {
    try {
      await openSession({ role, password });
    } catch (error) {
      if (role === "admin" && isRefusal(error, "no-password")) return firstPasswordView(onSignedIn);
      throw error;
    }
    await onSignedIn();
  }
  const fields = [
    roleField("Sign in as"),
    input("Password", "password", { type: "password", required: true, autocomplete: "current-password" }),
  ];
  present(
    "Sign in",
    form(fields, "Sign in", signIn),
    button("New unit, or forgotten password?", () => firstPasswordView(onSignedIn), "link"),
  );
}

function firstPasswordView(onSignedIn: () => Promise<void>): void {
  async function setPassword({ password, again }: Values): Promise<void> {
    if (password !== again) throw new Error("the two passwords differ");
    await openSession({ password, setup: true });
    location.hash = "#setup";
    await onSignedIn();
  }
  const fields = [
    newPassword("New password"),
    input("Once more", "again", { type: "password", required: true, autocomplete: "new-password" }),
  ];
  present(
    "Choose the admin's password",
    hint(
      "Press the unit's setup button three times within three seconds, unless you just have. If there is a password already, also hold the button while you save.",
    ),
    form(
      fields,
      "Save password",
      setPassword,
      button("Back", () => signInView(onSignedIn)),
    ),
  );
}
