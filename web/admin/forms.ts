/** Labelled fields, forms that show their own errors, and dialogs. */

import { button, errorText, whileBusy } from "../shared/actions.js";
import { type Child, type Properties, element, row, setText } from "../shared/dom.js";

export type Values = Record<string, string>;

let fieldCount = 0;

function labelled(label: string, control: HTMLElement, hint?: string): HTMLElement {
  const id = (control.id = `field-${++fieldCount}`);
  if (hint) control.setAttribute("aria-describedby", `${id}-hint`);
  return element(
    "div",
    "field",
    element("label", { htmlFor: id }, label),
    control,
    hint && element("small", { id: `${id}-hint` }, hint),
  );
}

export function input(
  label: string,
  name: string,
  properties: Properties<"input"> = {},
  hint?: string,
): HTMLElement {
  return labelled(label, element("input", { name, autocomplete: "off", ...properties }), hint);
}

export function textArea(label: string, name: string, value: string, hint?: string): HTMLElement {
  return labelled(label, element("textarea", { name, value, spellcheck: false }), hint);
}

export function newPassword(label: string): HTMLElement {
  const properties = {
    type: "password",
    required: true,
    minLength: 8,
    maxLength: 128,
    autocomplete: "new-password",
  } as const;
  return input(label, "password", properties, "At least 8 characters, and used nowhere else.");
}

/** A value that is not among the choices is added to them, so that saving does not change it unasked. */
export function select(
  label: string,
  name: string,
  choices: [value: string, text: string][],
  value: string,
  hint?: string,
): HTMLElement {
  const all = choices.some(([it]) => it === value) ? choices : [...choices, [value, value]];
  const options = all.map(([it, text]) => element("option", { value: it }, text));
  return labelled(label, element("select", { name, value }, ...options), hint);
}

export function roleField(label: string): HTMLElement {
  return select(
    label,
    "role",
    [
      ["admin", "Admin"],
      ["cashier", "Cashier"],
    ],
    "admin",
  );
}

export function checkbox(label: string, name: string, checked: boolean): HTMLElement {
  return element("label", "check", element("input", { type: "checkbox", name, checked }), label);
}

export function form(
  fields: Child[],
  submitText: string,
  submit: (values: Values, form: HTMLFormElement) => unknown,
  ...buttons: Child[]
): HTMLFormElement {
  const error = element("p", { className: "error", role: "alert" });
  const actions = row(element("button", "primary", submitText), ...buttons);
  const made = element("form", "stack", element("div", "fields", ...fields), error, actions);
  made.onsubmit = (event) => {
    event.preventDefault();
    setText(error, "");
    const values = Object.fromEntries(new FormData(made)) as Values;
    void whileBusy(
      made,
      () => submit(values, made),
      (thrown) => setText(error, errorText(thrown)),
    );
  };
  return made;
}

export function panel(title: string, ...children: Child[]): HTMLElement {
  return element("section", "panel", element("h2", "", title), ...children);
}

export function hint(text: string): HTMLElement {
  return element("p", "soft", text);
}

/** Modal, and gone from the page once it has closed. */
export function openDialog(title: string, content: (close: () => void) => Child[]): HTMLDialogElement {
  const dialog = element("dialog", { "aria-label": title });
  dialog.append(panel(title, ...content(() => dialog.close())));
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

export function confirmed(title: string, consequence: string, action: string): Promise<boolean> {
  return new Promise((resolve) => {
    const dialog = openDialog(title, (close) => [
      element("p", "", consequence),
      row(
        button("Cancel", close),
        button(action, () => dialog.close("yes"), "danger"),
      ),
    ]);
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes"));
  });
}
