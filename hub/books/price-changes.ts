import type { Hub } from "../hub.js";
import { unitsService } from "../units/units.js";
import type { SiteProduct } from "./products.js";
import { moneyText } from "./schemas.js";

/** A phrase for each product that is new, has gone, or has another price or other tills. */
export function priceChanges(
  hub: Hub,
  before: readonly SiteProduct[],
  after: readonly SiteProduct[],
): string[] {
  const offerOf = ({ price, tills }: SiteProduct): string => {
    const names = tills?.map((id) => hub.service(unitsService).get(id).name).sort();
    return moneyText(hub, price) + (names ? ` (${names.join(", ")})` : "");
  };
  // A name may stand twice, at different prices.
  const offersOf = (products: readonly SiteProduct[], name: string): string =>
    products
      .filter((it) => it.name === name)
      .map(offerOf)
      .sort()
      .join(" and ");
  return [...new Set([...before, ...after].map(({ name }) => name))].flatMap((name) => {
    const [was, is] = [offersOf(before, name), offersOf(after, name)];
    if (was === is) return [];
    if (!was) return `added ${name} at ${is}`;
    return is ? `${name} from ${was} to ${is}` : `removed ${name} at ${was}`;
  });
}
