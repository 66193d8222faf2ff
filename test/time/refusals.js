/** Whether an error has the promised form: a RangeError of one short line, with an example. */
export function isRefusal(error) {
  return error instanceof RangeError && /^[ -~]{1,250}; for example [ -~]+$/.test(error.message);
}

export function refuses(t, action, cause) {
  const error = t.throws(action, { message: cause });
  t.true(isRefusal(error), error.message);
}
