/** A certificate and its key, as PEM. */
export interface Tls {
  cert: string;
  key: string;
}

export interface HubOptions {
  /** The site's folder. One that holds no site yet becomes one. */
  folder: string;
  listen: { host: string; port: number };
  /** Further host names by which browsers may reach the hub. */
  names?: string[];
  /** Serves HTTPS, with this certificate or with one of the hub's own. */
  tls?: Tls | "own";
  /** The folder for the daily backups, if it is not the site's `backups`. */
  backups?: string;
  /** Offers a set-up link although there are admins, for one who has lost the password. */
  recover?: boolean;
  /** An admin has chosen this backup. Stop the hub, restore it, and start the hub again. */
  onRestore?: (file: string) => void;
  /** Why that failed, for the console to say. */
  restoreFault?: string;
  /** The URL of a broker to use in place of the embedded one. */
  broker?: string;
  /** For a `broker` that names a user, and for one with TLS the certificate that signed its own, as PEM. */
  brokerPassword?: string;
  brokerCa?: string;
  /** Where the embedded broker listens. By default on the console's host, at port 1883. */
  brokerListen?: { host: string; port: number };
  /** A further port on that host, at which the embedded broker speaks TLS. */
  brokerTls?: number;
  demo?: boolean;
  /** Seconds since 1970. */
  now?: () => number;
  /** Takes what the person at the terminal should know. */
  log?: (line: string) => void;
}
