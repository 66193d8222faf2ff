import { type ComponentChildren, type ComponentProps, type VNode, createContext } from "preact";
import { useContext, useId, useRef, useState } from "preact/hooks";
import { Notice } from "./layout.js";

interface Fault {
  message: string;
  field?: string;
}

const FaultContext = createContext<Fault | undefined>(undefined);

interface FormProps {
  /** The button's label. */
  submit: string;
  /** What it throws is shown: at the field that the error's `field` names, or else above the button. */
  onSubmit(values: Record<string, string>, form: HTMLFormElement): unknown;
  onCancel?(): void;
  danger?: boolean;
  children?: ComponentChildren;
}

export function Form({ submit, onSubmit, onCancel, danger, children }: FormProps): VNode {
  const [fault, setFault] = useState<Fault | undefined>(undefined);
  const [isBusy, setBusy] = useState(false);
  const isSending = useRef(false);

  async function send(form: HTMLFormElement): Promise<void> {
    if (isSending.current) return;
    setBusy((isSending.current = true));
    setFault(undefined);
    try {
      await onSubmit(Object.fromEntries(new FormData(form)) as Record<string, string>, form);
    } catch (error) {
      const { message, field = "" } = error as Fault;
      const control = form.querySelector<HTMLElement>(`.field [name="${CSS.escape(field)}"]`);
      control?.closest("details")?.setAttribute("open", "");
      control?.focus();
      setFault({ message, field: control ? field : undefined });
    } finally {
      setBusy((isSending.current = false));
    }
  }

  return (
    <form class="stack" onSubmit={(event) => (event.preventDefault(), send(event.currentTarget))}>
      <FaultContext.Provider value={fault}>{children}</FaultContext.Provider>
      {fault && !fault.field && <Notice tone="bad">{fault.message}</Notice>}
      <div class="row">
        <button class={danger ? "primary danger" : "primary"} aria-disabled={isBusy}>
          {submit}
        </button>
        {onCancel && (
          <button type="button" onClick={onCancel}>
            Cancel
          </button>
        )}
      </div>
    </form>
  );
}

interface Labelled {
  label: string;
  name?: string;
  hint?: ComponentChildren;
}

type InputProps = Omit<ComponentProps<"input">, "role">;
type Wiring = { id: string; name?: string; "aria-describedby": string; "aria-invalid": boolean };

function Control({ label, name, hint, children }: Labelled & { children(wiring: Wiring): VNode }): VNode {
  const id = useId();
  const fault = useContext(FaultContext);
  const error = name !== undefined && fault?.field === name ? fault.message : undefined;
  return (
    <div class="field">
      <label for={id}>{label}</label>
      {children({ id, name, "aria-describedby": `${id}-note`, "aria-invalid": Boolean(error) })}
      {(error ?? hint) && (
        <small id={`${id}-note`} class={error && "error"} role={error ? "alert" : undefined}>
          {error ?? hint}
        </small>
      )}
    </div>
  );
}

/** Give `defaultValue` for what it starts with, or `value` and `onInput` to hold the value yourself. */
export function Field({ label, name, hint, ...input }: Labelled & InputProps): VNode {
  return (
    <Control label={label} name={name} hint={hint}>
      {(wiring) => <input autocomplete="off" {...wiring} {...(input as object)} />}
    </Control>
  );
}

type SelectProps = Labelled &
  ComponentProps<"select"> & {
    options: readonly (readonly [value: string | number, label: string])[];
    defaultValue?: string | number;
  };

export function Select({ label, name, hint, options, defaultValue, ...select }: SelectProps): VNode {
  return (
    <Control label={label} name={name} hint={hint}>
      {(wiring) => (
        <select {...wiring} {...(select as object)}>
          {options.map(([value, text]) => (
            <option key={value} value={value} {...(value === defaultValue && { defaultSelected: true })}>
              {text}
            </option>
          ))}
        </select>
      )}
    </Control>
  );
}

export function Check({ label, ...input }: { label: ComponentChildren } & ComponentProps<"input">): VNode {
  return (
    <label class="check">
      <input type="checkbox" {...(input as object)} />
      <span>{label}</span>
    </label>
  );
}
