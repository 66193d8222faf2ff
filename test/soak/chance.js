export function between(random, least, most) {
  return least + random.below(most - least + 1);
}

/** Picks a name from `{ name: weight }`. */
export function weighted(random, weights) {
  const entries = Object.entries(weights);
  let left = random.below(entries.reduce((sum, [, weight]) => sum + weight, 0));
  return entries.find(([, weight]) => (left -= weight) < 0)[0];
}
