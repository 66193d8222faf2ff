/** What an image says of itself. It lies in the image as plain text, so the desk can read it from the file. */

export interface Build {
  version: string;
  /** The partition table that it was built for, such as `8mb`. */
  layout: string;
  /** The config that ties it to one way of wiring a unit, as `name=value` words. */
  wiring: string;
}

export function formatBuildLabel({ version, layout, wiring }: Build): string {
  return `<wicket-build ${version} ${layout} ${wiring}>`;
}

/** Finds the first label in the text. */
export function findBuildLabel(text: string): Build | undefined {
  const match = /<wicket-build (\d{1,4}\.\d{1,4}\.\d{1,4}) (\w{1,8}) ([\w =-]{0,1000})>/.exec(text);
  return match ? { version: match[1], layout: match[2], wiring: match[3] } : undefined;
}

/** The wiring's config as one text. Absent pins are left out, so a new optional pin does not change it. */
export function wiringOf(config: Readonly<Record<string, unknown>>): string {
  return Object.keys(config)
    .filter((name) => /(Pin|ActiveLow)$|^(readerModel|lockWiring|trust|rtc|httpPort)$/.test(name))
    .map((name) => `${name}=${config[name]}`)
    .filter((word) => !/=(none|false|null|undefined|)$/.test(word))
    .sort()
    .join(" ");
}
