import type { VNode } from "preact";
import { Button, useKept } from "../ui/index.js";

interface Pager {
  /** Where this page begins, or undefined for the first. */
  after: number | undefined;
  buttons(next: number | undefined, labels: [back: string, on: string]): VNode | false;
}

/** Goes back to the first page whenever `filter` changes. */
export function usePager(filter: object): Pager {
  const key = JSON.stringify(filter);
  const [state, setState] = useKept("pager", { key, starts: [] as number[] });
  const starts = state.key === key ? state.starts : [];
  const go = (to: number[]): void => setState({ key, starts: to });
  return {
    after: starts.at(-1),
    buttons: (next, [back, on]) =>
      (starts.length > 0 || next !== undefined) && (
        <div class="row">
          {starts.length > 0 && <Button onClick={() => go(starts.slice(0, -1))}>{back}</Button>}
          {next !== undefined && <Button onClick={() => go([...starts, next])}>{on}</Button>}
        </div>
      ),
  };
}
