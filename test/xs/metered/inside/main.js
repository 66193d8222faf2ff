/** Runs on XS: the firmware on a board whose parts are those of the modelled ESP32 in Node. */

import HTTPServer from "httpserver";
import MQTTClient from "mqttclient";
import { startFirmware } from "wicket/firmware";
import { esp32Timers } from "wicket/platform/common/timers";
import { Listener, Socket } from "./sockets.js";
import { keep, outside, unmetered } from "./outside.js";

class Serial {
  read = outside.readSerial;
  write = outside.writeSerial;

  constructor({ onReadable }) {
    outside.openSerial(keep(onReadable));
  }
}

class Partition {
  #id;

  constructor(path) {
    this.#id = outside.openPartition(path);
  }

  read(byteLength, byteOffset) {
    return outside.readFlash(this.#id, byteLength, byteOffset);
  }

  write(buffer, byteOffset) {
    outside.writeFlash(this.#id, buffer, byteOffset);
  }

  eraseBlock(first, end) {
    outside.eraseFlash(this.#id, first, end);
  }

  status() {
    return JSON.parse(outside.flashStatus(this.#id));
  }
}

function openSlots() {
  return {
    otadata: new Partition("otadata"),
    running: new Partition("running"),
    spare: new Partition("spare"),
    openSpare() {
      outside.openSpare();
      return { write: outside.writeSpare, complete: outside.completeSpare, close: outside.closeSpare };
    },
    sha256() {
      outside.openHash();
      return { write: outside.writeHash, close: outside.closeHash };
    },
    verify: (...parts) => outside.verify(...parts) === 1,
    restart: outside.restart,
  };
}

function boardOf({ hasSlots, hasRtc, hasNetwork, ...plain }) {
  const rtc = {
    get time() {
      return outside.getTime();
    },
    set time(unixMs) {
      outside.setTime(unixMs);
    },
  };
  const network = {
    http: { server: HTTPServer, listener: Listener, port: 80 },
    mqtt: { client: MQTTClient, connect: (address, callbacks) => new Socket({ ...address, ...callbacks }) },
    random: (count) => new Uint8Array(outside.random(count)),
  };
  return {
    ...plain,
    serial: { io: Serial, readsInto: true },
    timers: esp32Timers,
    flash: { open: ({ path }) => new Partition(path) },
    pins: {
      output: (name, value) => ({ write: outside.writePin.bind(undefined, outside.openOutput(name, value)) }),
      input: (name, onEdge) => ({
        read: outside.readPin.bind(undefined, outside.openInput(name, keep(onEdge))),
      }),
    },
    cipher: (key, block) => new Uint8Array(outside.aes(key, block)),
    cbc: (key, iv, blocks) => new Uint8Array(outside.aesCbc(key, iv, blocks)),
    slots: hasSlots ? openSlots() : undefined,
    beforeAbort: keep,
    rtc: hasRtc ? rtc : undefined,
    network: hasNetwork ? network : undefined,
  };
}

/** What the scenario steps look at. */
const PARTS = {
  settings: ({ settings }) => settings,
  configuration: ({ configuration: { settings, schedules } }) => ({
    settings,
    schedules: { all: schedules.all.map(({ name, spans }) => ({ name, spans })) },
  }),
  clock: ({ clock }) => ({ unixSeconds: clock.unixSeconds }),
  storage: ({ storage }) => ({ needsMaintenance: storage.needsMaintenance }),
  relay: ({ relay }) => ({ released: relay.released }),
  supervisor: ({ supervisor }) => ({ failing: supervisor.failing }),
};

export default function main(board) {
  const onEvent = (event) => unmetered(() => outside.emit(JSON.stringify(event)));
  startFirmware(boardOf(board), onEvent, onStarted);
}

function onStarted({ controller, dispatcher }) {
  function call(text) {
    const { id, name, args, by } = unmetered(() => JSON.parse(text));
    dispatcher.call(name, args, by, (error, result) =>
      unmetered(() => outside.answer(JSON.stringify({ id, error: error?.message, result }))),
    );
  }
  outside.started(
    keep(call),
    keep((part) => JSON.stringify(PARTS[part](controller.unit))),
  );
}
