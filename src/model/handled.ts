/**
 * For code that goes through a type's fields by hand: `card satisfies Handled<Card, "uid" | "name">` is a type
 * error, which names the field, once `Card` has one that is not listed. Unlike a table it costs no ROM or time.
 */
export type Handled<T, Listed extends keyof T> = {
  [Field in keyof T]: Field extends Listed ? T[Field] : never;
};
