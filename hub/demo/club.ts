/** The demo's made-up club: its doors and tills, members, groups and products. */

import { zoneRuleFrom } from "../../desk/zone-name.js";
import { initSite } from "../../desk/site/init.js";
import type { Random } from "../../host-sim/random.js";
import { formatUid } from "../../src/mifare/uid.js";
import { saveProducts } from "../books/products.js";
import { accessService } from "../groups/access.js";
import { putGroup } from "../groups/groups.js";
import { putSchedule } from "../groups/schedules.js";
import type { Hub } from "../hub.js";
import { barCard, giveCard } from "../members/cards.js";
import { addMember } from "../members/members.js";
import { SITE_NAME, ZONE_NAME } from "../site/details.js";

export const MEMBER_COUNT = 300;
export const PRODUCTS = [
  { name: "Coffee", price: 180 },
  { name: "Tea", price: 120 },
  { name: "Lemonade", price: 220 },
  { name: "Sandwich", price: 380 },
  { name: "Soup", price: 450 },
  { name: "Cake", price: 260 },
];

const FIRST_NAMES =
  "Ada Ben Chloé Dario Elif Femi Greta Hugo Ines Jonas Kiran Lena Malik Noor Oskar Priya Quinn Rosa Sami Zoë".split(
    " ",
  );
const LAST_NAMES =
  "Alder Birch Cedar Elder Fern Hazel Holly Ivy Juniper Larch Linden Maple Reed Rowan Willow".split(" ");
const UNITS = {
  doors: { entrance: {}, workshop: {}, office: {} },
  tills: { bar: { tillId: 1 }, kitchen: { tillId: 2 } },
};

export const isMaker = (member: number): boolean => member % 3 === 0;
export const isOnCommittee = (member: number): boolean => member % 21 === 0;

const zoneName = (): string => Intl.DateTimeFormat().resolvedOptions().timeZone ?? "UTC";

function localZone(): string | undefined {
  try {
    return zoneRuleFrom(zoneName(), Date.now() / 1000);
  } catch {
    return undefined;
  }
}

export function initClub(folder: string): void {
  initSite(folder, localZone() ?? "UTC0", "EUR", UNITS);
}

/** Returns the members' cards. */
export function fillClub(hub: Hub, random: Random): string[] {
  const rule = localZone();
  hub.settings.set(SITE_NAME, "Demo Club");
  hub.settings.set(ZONE_NAME, rule === undefined ? undefined : { name: zoneName(), rule });
  saveProducts(
    hub,
    PRODUCTS.map((product) => ({ ...product, tills: null })),
  );
  return hub.service(accessService).change(() => {
    putSchedule(hub, "daytime", ["Mon-Sun 07:00-22:00"]);
    const group = (name: string, ...grants: [place: string, schedule?: string][]): number =>
      putGroup(hub, { name, grants: grants.map(([place, schedule = null]) => ({ place, schedule })) });
    const members = group("Members", ["entrance"]);
    const makers = group("Makers", ["workshop", "daytime"]);
    const committee = group("Committee", ["*"]);
    return Array.from({ length: MEMBER_COUNT }, (_, index) => {
      const name = `${FIRST_NAMES[index % FIRST_NAMES.length]} ${LAST_NAMES[Math.floor(index / FIRST_NAMES.length)]}`;
      const groups = [
        members,
        ...(isMaker(index) ? [makers] : []),
        ...(isOnCommittee(index) ? [committee] : []),
      ];
      const id = addMember(hub, { name, groups, number: String(1001 + index), suspended: index % 97 === 13 });
      const uid = madeUpUid(index, random);
      giveCard(hub, id, uid);
      if (index % 89 === 7) barCard(hub, uid, "lost");
      return formatUid(uid);
    });
  });
}

/** Differs for each `index`. The first byte is one that the firmware takes for a fixed UID of four bytes. */
export function madeUpUid(index: number, random: Random): number {
  return 0x1b000000 + (random.below(0x100) << 16) + index;
}
