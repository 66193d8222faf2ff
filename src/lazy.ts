/** Gives a function that does the work at its first call, and from then on gives that result. A throw is not kept. */
export function lazy<T>(work: () => T): () => T {
  let result: T;
  let done = false;
  return () => {
    if (!done) result = work();
    done = true;
    return result;
  };
}
