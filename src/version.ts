/** The release, as in package.json. An update compares it, so it is three plain numbers. */
export const VERSION = "0.2.0";
