import type { VNode } from "preact";

const RING = "M3 12a9 9 0 1 0 18 0a9 9 0 1 0-18 0";

/** Strokes on a grid of 24 by 24. */
const PATHS = {
  wicket: "M5 21V10a7 7 0 0 1 14 0v11M12 8v13M5 14h14",
  home: "M3 11l9-8 9 8M5 10v10h5v-6h4v6h5V10",
  person: "M8 8a4 4 0 1 0 8 0a4 4 0 1 0-8 0M4 21c0-8 16-8 16 0",
  people: "M6 8a3 3 0 1 0 6 0a3 3 0 1 0-6 0M2 20c0-7 14-7 14 0M16 5c4 0 4 6 0 6M18 15c3 1 4 3 4 5",
  card: "M3 6h18v12H3zM6 14h5M16 10c1 1 1 3 0 4",
  door: "M6 21V3h12v18M3 21h18M14 12v1",
  key: "M3 16a4 4 0 1 0 8 0a4 4 0 1 0-8 0M10 13l10-9M16 8l3 3",
  clock: `${RING}M12 7v5l3 2`,
  calendar: "M4 6h16v14H4zM4 10h16M8 3v4M16 3v4",
  chart: "M4 4v16h16M9 16v-4M13 16V7M17 16v-6",
  money: "M2 7h20v11H2zM10 12.5a2 2 0 1 0 4 0a2 2 0 1 0-4 0",
  tag: "M3 4h8l10 10-7 7L3 11zM7.5 8.5h.1",
  alert: "M12 3l10 17H2zM12 10v4M12 17v.1",
  shield: "M12 3l8 3c0 8-2 12-8 15C6 18 4 14 4 6z",
  upload: "M12 16V4M7 9l5-5 5 5M4 20h16",
  archive: "M3 4h18v4H3zM5 8v12h14V8M10 12h4",
  settings: "M4 7h16M4 17h16M9 4v6M15 14v6",
  list: "M9 6h11M9 12h11M9 18h11M4 6h1M4 12h1M4 18h1",
  menu: "M4 6h16M4 12h16M4 18h16",
  close: "M6 6l12 12M18 6L6 18",
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): VNode {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
