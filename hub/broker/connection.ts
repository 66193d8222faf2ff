/** The hub's way to its units, through its own broker or another. */

/** Where units find the broker. */
export interface Endpoint {
  host: string;
  port: number;
  /** For TLS: the certificate that signed the broker's, in PEM. */
  ca?: string;
  /** The hosts that the broker's certificate names, where the hub knows them. */
  names?: string[];
}

export interface ConnectionEvents {
  /** Everything under the units' topics. */
  onMessage(topic: string, payload: Buffer): void;
  /** The broker has been reached, and may have forgotten what was retained. */
  onUp(): void;
  onDown(): void;
}

export interface BrokerConnection {
  readonly embedded: boolean;
  readonly endpoint: Endpoint;
  /** Why the broker is out of reach, if it is. */
  readonly fault: string | undefined;
  /** The message may be lost, so the caller must repeat it if it matters. */
  publish(topic: string, text: string, options?: { retain: boolean }): void;
  /** Call it when a unit has been added, replaced or shut out. */
  accountsChanged(): void;
  close(): Promise<void>;
}
