import config from "mc/config";
import Net from "net";
import type { NetworkBoard } from "../../../board/network.js";
import { checkHostName } from "../../../net/common/network-settings.js";
import { isAbsent } from "../../common/config.js";
import { HTTP } from "../http.js";
import { mqttTransport } from "../mqtt.js";
import { asset } from "../page.js";
import { sendDatagram } from "./datagram.js";
import { radio } from "./radio.js";

const TIME_SERVER = isAbsent("timeServer") ? "" : String(config.timeServer);
checkHostName("config timeServer", TIME_SERVER);

/** `Math.random` is the hardware generator here, and sound while the radio is on. */
function random(count: number): Uint8Array {
  return new Uint8Array(count).map(() => Math.random() * 256);
}

export function openNetwork(): NetworkBoard | undefined {
  const mqtt = mqttTransport((host, done) => Net.resolve(host, (_, address) => done(address)));
  return HTTP && { http: HTTP, asset, mqtt, random, radio, sendDatagram, defaultTimeServer: TIME_SERVER };
}
