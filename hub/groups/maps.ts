/** The map's value for `key`, which is made and stored if there is none. */
export function entryIn<K, V>(map: Map<K, V>, key: K, make: () => V): V {
  const value = map.get(key) ?? make();
  map.set(key, value);
  return value;
}
