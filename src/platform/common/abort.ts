const MAX_CHARACTERS = 120;

let abortHook: (() => void) | undefined;

/** As `Board.beforeAbort`. It takes effect together with `onAbort`. */
export function beforeAbort(act: () => void): void {
  abortHook = act;
}

/** XS calls the hook as it gives up, for every cause but a stack overflow. */
export function onAbort(record: (detail: string) => void): void {
  const abort = (status: string, exception: unknown): void => {
    // Run the hook first, as recording the crash takes time and memory.
    abortHook?.();
    // Without an exception the cause may be a full heap, and `status` is text that takes no more of it.
    record(exception === undefined ? status : String(exception).slice(0, MAX_CHARACTERS));
  };
  Object.assign(globalThis, { abort });
}
