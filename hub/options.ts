export interface HubOptions {
  /** The site's folder. One that holds no site yet becomes one. */
  folder: string;
  listen: { host: string; port: number };
  /** Further host names by which browsers may reach the hub. */
  names?: string[];
  /** A certificate and its key, as PEM, to serve HTTPS. */
  tls?: { cert: string; key: string };
  /** Offers a set-up link although there are admins, for one who has lost the password. */
  recover?: boolean;
  /** The URL of a broker to use in place of the embedded one. */
  broker?: string;
  demo?: boolean;
  /** Seconds since 1970. */
  now?: () => number;
  /** Takes what the person at the terminal should know. */
  log?: (line: string) => void;
}
