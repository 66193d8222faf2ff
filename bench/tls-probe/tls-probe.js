/** The firmware's TLS socket alone. Each call connects, reads until the broker hangs up, and gives the most that was live. */

import { collect, liveChunkBytes } from "probe";
import Session from "ssl/session";
import Timer from "timer";
import { SafeSocket } from "wicket/net/common/safe-socket";
import { certificateIn } from "wicket/net/mqtt/mqtt-settings";
import { mqttTransport } from "wicket/platform/network/mqtt";
import { openHost } from "wicket/platform/target/host";

let peak;

function sample() {
  if (!peak) return;
  const slots = collect();
  peak.slots = Math.max(peak.slots, slots);
  peak.chunkBytes = Math.max(peak.chunkBytes, liveChunkBytes());
}

// The session calls this in each layer, for each record and message.
Session.prototype.traceProtocol = sample;
// And these in the middle of RSA, the curves and GCM.
for (const [owner, name] of [
  [ArrayBuffer, "fromBigInt"],
  [BigInt, "fromArrayBuffer"],
]) {
  const convert = owner[name];
  owner[name] = (...args) => (sample(), convert.apply(owner, args));
}

function measure(settings, done) {
  const { port, ca } = settings;
  const transport = mqttTransport((host, resolved) => resolved(host));
  const [host, before] = ["127.0.0.1", { slots: collect(), chunkBytes: liveChunkBytes() }];
  const open = (owner) => new SafeSocket((callbacks) => transport.connect({ host, port }, callbacks), owner);
  let [received, ended, handshake] = [0, false, undefined];
  const growth = () => ({
    slots: peak.slots - before.slots,
    chunkBytes: peak.chunkBytes - before.chunkBytes,
  });
  peak = { ...before };
  const socket = transport.secure(host, { ca: certificateIn(ca) }, open, {
    onReadable: (count) => (received += socket.read(count).byteLength),
    onWritable(count) {
      if (handshake) return;
      [handshake, peak] = [growth(), { ...before }];
      socket.write(new Uint8Array(count));
    },
    onError: () => (ended = true),
    onWork: () => undefined,
  });
  Timer.repeat((timer) => {
    if (!ended) return socket.work();
    Timer.clear(timer);
    socket.close();
    // The settings stay live to the end, as in the firmware.
    done(undefined, { port: settings.port, received, handshake, connected: growth() });
  }, 5);
}

export default function main() {
  const host = openHost();
  // Later, when the console has let go of its line.
  host.onStarted({
    dispatcher: { call: (_name, args, _by, done) => Timer.set(() => measure(args, done), 50) },
  });
  host.onEvent({ event: "ready" });
}
