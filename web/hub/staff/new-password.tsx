import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { Check, Field } from "../ui/index.js";

export function NewPassword({ label }: { label: string }): VNode {
  const [isShown, setShown] = useState(false);
  return (
    <>
      <Field
        label={label}
        name="password"
        type={isShown ? "text" : "password"}
        autocomplete="new-password"
        hint="At least 10 characters. A few words are easy to remember and hard to guess."
        required
      />
      <Check label="Show it" checked={isShown} onChange={() => setShown(!isShown)} />
    </>
  );
}
