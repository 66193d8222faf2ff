/**
 * The SDK's session takes handshake messages in any order, takes data before the handshake has ended, and checks
 * no signature whose algorithm it does not know. So each record of the broker's passes through here first.
 */

const CHANGE_CIPHER = 20;
const ALERT = 21;
const HANDSHAKE = 22;
const DATA = 23;

const SERVER_HELLO = 2;
const CERTIFICATE = 11;
const KEY_EXCHANGE = 12;
const CERTIFICATE_REQUEST = 13;
const HELLO_DONE = 14;

const MESSAGE_HEADER_BYTES = 4;
/** In a ServerHello, after the version and the random. */
const SESSION_ID_AT = 34;
/** In a ServerKeyExchange, after the curve's type and name. */
const POINT_AT = 3;
/** The first byte of each suite with ECDHE. The others that we offer have no ServerKeyExchange. */
const ECDHE_SUITES = 0xc0;

/** SHA-256 with RSA. */
export const SIGNATURE = Object.freeze({ hash: 4, sig: 1 });

type Stage = "hello" | "certificate" | "key" | "request" | "done" | "cipher" | "finished" | "data";

export class HandshakeOrder {
  #awaited: Stage = "hello";
  #ephemeral = false;

  /** Whether the session may have this record. */
  allows(type: number, body: Uint8Array): boolean {
    if (type === ALERT) return true;
    if (this.#awaited === "data") return type === DATA;
    if (this.#awaited === "cipher") return this.#advance(type === CHANGE_CIPHER, "finished");
    if (this.#awaited === "finished") return this.#advance(type === HANDSHAKE, "data");
    if (type !== HANDSHAKE) return false;
    for (let at = 0, end; at < body.length; at = end) {
      const start = at + MESSAGE_HEADER_BYTES;
      end = start + ((body[at + 1] << 16) | (body[at + 2] << 8) | body[at + 3]);
      if (end > body.length || !this.#allowsMessage(body[at], body.subarray(start, end))) return false;
    }
    return true;
  }

  #allowsMessage(type: number, body: Uint8Array): boolean {
    switch (this.#awaited) {
      case "hello":
        this.#ephemeral = body[SESSION_ID_AT + 1 + body[SESSION_ID_AT]] === ECDHE_SUITES;
        return this.#advance(type === SERVER_HELLO, "certificate");
      case "certificate":
        return this.#advance(type === CERTIFICATE, this.#ephemeral ? "key" : "request");
      case "key": {
        const at = POINT_AT + 1 + body[POINT_AT];
        const signed = body[at] === SIGNATURE.hash && body[at + 1] === SIGNATURE.sig;
        return this.#advance(type === KEY_EXCHANGE && signed, "request");
      }
      case "request":
        return (
          this.#advance(type === CERTIFICATE_REQUEST, "done") || this.#advance(type === HELLO_DONE, "cipher")
        );
      default:
        return this.#advance(this.#awaited === "done" && type === HELLO_DONE, "cipher");
    }
  }

  #advance(allowed: boolean, next: Stage): boolean {
    if (allowed) this.#awaited = next;
    return allowed;
  }
}
