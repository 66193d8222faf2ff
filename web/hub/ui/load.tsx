import type { ComponentChildren, VNode } from "preact";
import { useCallback, useEffect, useRef, useState } from "preact/hooks";
import { type ApiError, type InputArguments, type Operation, type Reply, api } from "../api.js";
import { Button } from "./button.js";
import { Notice, View } from "./layout.js";

export interface Load<T> {
  /** The last answer stays until the next has come, so that a view does not flicker. */
  data: T | undefined;
  error: Error | undefined;
  reload(): Promise<void>;
}

/** Asks again whenever the input changes, and every `everyMs` while the tab is in view. */
export function useLoad<O extends Operation>(
  operation: O,
  ...[input, options]: InputArguments<O, [options?: { everyMs?: number }]>
): Load<Reply<O>> {
  const [state, setState] = useState<{ data?: Reply<O>; error?: Error; subject?: string }>({});
  const request = JSON.stringify([operation, input]);
  // One member's data must not stand in for another's.
  const subject = JSON.stringify([operation, input?.params]);
  const latest = useRef({ turn: 0, isWaiting: false, operation, input, subject }).current;
  Object.assign(latest, { operation, input, subject });

  const reload = useCallback(async () => {
    const turn = ++latest.turn;
    const { subject } = latest;
    latest.isWaiting = true;
    const outcome = await api(latest.operation, ...([latest.input] as InputArguments<O>)).then(
      (data) => ({ data, error: undefined }),
      (error: Error) => ({ error }),
    );
    if (turn !== latest.turn) return;
    latest.isWaiting = false;
    setState((old) => ({ data: old.subject === subject ? old.data : undefined, ...outcome, subject }));
  }, []);

  useEffect(() => void reload(), [request]);
  const everyMs = options?.everyMs;
  useEffect(() => {
    if (!everyMs) return undefined;
    const timer = setInterval(() => document.hidden || latest.isWaiting || reload(), everyMs);
    return () => clearInterval(timer);
  }, [everyMs]);

  const { data, error } = state.subject === subject ? state : {};
  return { data, error, reload };
}

interface Props<T> {
  from: Load<T>;
  children: (data: T) => ComponentChildren;
}

const isFinal = (error: Error): boolean => [400, 404].includes((error as ApiError).status);

/** For a view whose title comes with its data: without that, it still has a heading and a way back. */
export function LoadedView<T>({ back, ...props }: Props<T> & { back: string }): VNode {
  const { data, error } = props.from;
  const loaded = <Loaded {...props} />;
  if (data !== undefined || !error) return loaded;
  return (
    <View title={isFinal(error) ? "Not here" : "No answer"} back={back}>
      {loaded}
    </View>
  );
}

export function Loaded<T>({ from, children }: Props<T>): VNode {
  const { data, error, reload } = from;
  return (
    <>
      {error && (
        <Notice tone="bad">
          {error.message} {!isFinal(error) && <Button onClick={reload}>Try again</Button>}
        </Notice>
      )}
      {data === undefined ? !error && <p class="loading">Loading…</p> : children(data)}
    </>
  );
}
