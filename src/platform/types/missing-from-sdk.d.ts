/** What we use of the SDK and its own typings lack. Both mcconfig and `npm run check` read this file. */

declare module "crypt" {
  export class BlockCipher {
    constructor(cipher: "AES", key: ArrayBuffer);
    encrypt(block: ArrayBuffer): ArrayBuffer;
  }
  export class Mode {
    constructor(mode: "CBC", cipher: BlockCipher, iv: ArrayBuffer);
    encrypt(blocks: ArrayBuffer): ArrayBuffer;
  }
}

declare module "resetReason" {
  /** `reason` is ESP-IDF's esp_reset_reason_t. */
  export default function getResetReason(): { reason: number; string: string };
}

declare module "embedded:RTC/DS3231" {
  export default class DS3231 {
    constructor(options: { clock: { io: unknown } });
    get time(): number | undefined;
    set time(unixMs: number);
  }
}

declare module "ssl/session" {
  export interface CertificateManager {
    /** Whether this key signed this certificate. */
    _verify(key: unknown, certificate: unknown): unknown;
  }

  export default class Session {
    constructor(options: object);
    readonly certificateManager: CertificateManager;
    readonly alert: unknown;
    initiateHandshake(): void;
    /** One step. Gives whether the handshake has ended, well or with an alert. */
    handshake(socket: object): boolean;
    /** Null once the peer has closed. */
    read(socket: object): Uint8Array | null | undefined;
    write(socket: object, bytes: Uint8Array): number;
  }
}

declare module "x509" {
  const X509: {
    decode(der: Uint8Array): { tbs: Uint8Array; sig: Uint8Array };
    decodeTBS(tbs: Uint8Array): { validity: { from: number; to: number } };
    decodeSAN(der: Uint8Array): { tag: number; value: string | ArrayBuffer }[] | undefined;
    decodeSPKI(der: Uint8Array): { curve?: { n: bigint } };
  };
  export default X509;
}

declare module "curve" {
  export default class Curve {
    constructor(name: "secp256r1");
    /** The order of its base point. */
    readonly n: bigint;
  }
}

declare module "ecp" {
  export default class ECPoint {
    constructor(x: bigint, y: bigint);
    readonly X: bigint;
  }
}

declare module "ecdsa" {
  export default class ECDSA {
    constructor(key: object, curve: object);
    /** The signature is r and then s. */
    verify(digest: ArrayBuffer, signature: ArrayBuffer): boolean;
  }
}
