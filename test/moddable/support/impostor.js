/** A broker on loopback that plays the first flight of a TLS 1.2 handshake, rightly or wrongly. */

import { X509Certificate, createECDH, randomBytes, sign } from "node:crypto";
import { createServer } from "node:net";
import { listen } from "../../mqtt/loopback.js";

const [HANDSHAKE, APPLICATION_DATA] = [22, 23];
const CLIENT_KEY_EXCHANGE = 16;
const ECDHE_RSA_AES_128_GCM = [0xc0, 0x2f];
const SHA256_RSA = [4, 1];
const NAMED_P256 = [3, 0, 23];

const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));

function sized(width, ...parts) {
  const [length, body] = [Buffer.alloc(width), join(...parts)];
  length.writeUIntBE(body.length, 0, width);
  return join(length, body);
}

const record = (type, body) => join([type, 3, 3], sized(2, body));
const message = (type, ...parts) => record(HANDSHAKE, join([type], sized(3, ...parts)));
const certificate = (der) => message(11, sized(3, sized(3, der)));

/** The same certificate, with r and s of its ECDSA signature replaced. */
function resigned(der, r, s) {
  const signedEnd = 8 + der.readUInt16BE(6);
  const kept = der.subarray(4, signedEnd + 2 + der[signedEnd + 1]);
  const signature = join([0x30], sized(1, [2], sized(1, r), [2], sized(1, s)));
  return join([0x30, 0x82], sized(2, kept, [3], sized(1, [0], signature)));
}

function partsOf({ key, cert }, clientRandom) {
  const random = randomBytes(32);
  const der = new X509Certificate(cert).raw;
  const share = join(NAMED_P256, sized(1, createECDH("prime256v1").generateKeys()));
  const signedAs = (algorithm, signature) => message(12, share, algorithm, sized(2, signature));
  return {
    der,
    hello: message(2, [3, 3], random, [0], ECDHE_RSA_AES_128_GCM, [0]),
    proof: certificate(der),
    signed: signedAs(SHA256_RSA, sign("sha256", join(clientRandom, random, share), key)),
    forged: (algorithm) => signedAs(algorithm, randomBytes(256)),
    done: message(14),
  };
}

const ORDER = Buffer.from("00ffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632551", "hex");

/** Each gives the records that answer the unit's hello. */
export const FLIGHTS = {
  "the true broker": (it) => [it.hello, it.proof, it.signed, it.done],
  "a wrong signature": (it) => [it.hello, it.proof, it.forged(SHA256_RSA), it.done],
  "an anonymous signature": (it) => [it.hello, it.proof, it.forged([4, 0]), it.done],
  "an unknown hash": (it) => [it.hello, it.proof, it.forged([9, 1]), it.done],
  "a second share": (it) => [it.hello, it.proof, it.signed, it.forged([0, 0]), it.done],
  "no certificate": (it) => [it.hello, it.forged([0, 0]), it.done],
  "two certificates": (it) => [it.hello, it.proof, it.proof, it.signed, it.done],
  "data in the clear": (it) => [it.hello, it.proof, it.signed, record(APPLICATION_DATA, "x"), it.done],
  "r and s of zero": (it) => [it.hello, certificate(resigned(it.der, [0], [0])), it.signed, it.done],
  "an s of the curve's order": (it) => [
    it.hello,
    certificate(resigned(it.der, ORDER, ORDER)),
    it.signed,
    it.done,
  ],
};

/** `outcome` is whether the unit went on to send its own share of the key. */
export async function startImpostor(certificates, flight) {
  const server = createServer();
  const outcome = new Promise((resolve) =>
    server.once("connection", (socket) => {
      socket.on("error", () => undefined).on("close", () => resolve(false));
      socket.once("data", (hello) => {
        socket.write(join(...flight(partsOf(certificates, hello.subarray(11, 43)))));
        socket.once("data", (reply) => {
          resolve(reply[0] === HANDSHAKE && reply[5] === CLIENT_KEY_EXCHANGE);
          socket.destroy();
        });
      });
    }),
  );
  return { port: await listen(server), outcome, close: () => server.close() };
}
