/** The modelled board as flat functions on numbers, strings and buffers, which is all that crosses to XS. */

const bufferOf = (bytes) => new Uint8Array(bytes).buffer;

/** @typedef {(id: number) => (argument?: number) => void} Callback gives the machine's function of that number */

/** @param {import("#src/board/board").Board} board @param {Callback} callback */
function hardwareNatives({ serial, flash, slots, pins, rtc, cipher, cbc }, callback) {
  const opened = [];
  const open = (part) => opened.push(part) - 1;
  let port;
  return {
    openSerial: (id) => void (port = new serial.io({ baud: 9600, onReadable: callback(id) })),
    readSerial() {
      const buffer = port.read();
      return buffer && new Uint8Array(buffer);
    },
    writeSerial: (buffer) => port.write(buffer),
    openPartition: (path) => open(slots?.[path] ?? flash.open({ path })),
    readFlash: (id, length, offset) => opened[id].read(length, offset),
    writeFlash: (id, buffer, offset) => opened[id].write(buffer, offset),
    eraseFlash: (id, first, end) => opened[id].eraseBlock(first, end),
    flashStatus: (id) => JSON.stringify(opened[id].status()),
    openOutput: (name, value) => open(pins.output(name, value)),
    openInput: (name, id) => open(pins.input(name, callback(id))),
    writePin: (id, value) => opened[id].write(value),
    readPin: (id) => opened[id].read(),
    getTime: () => rtc.time,
    setTime: (unixMs) => void (rtc.time = unixMs),
    aes: (key, block) => bufferOf(cipher(new Uint8Array(key), new Uint8Array(block))),
    aesCbc: (...buffers) => bufferOf(cbc(...buffers.slice(0, 3).map((it) => new Uint8Array(it)))),
  };
}

/** @param {import("#src/board/board").AppSlots} slots */
function slotNatives(slots) {
  let writer, hash;
  return {
    openSpare: () => void (writer = slots.openSpare()),
    writeSpare: (buffer) => writer.write(new Uint8Array(buffer)),
    completeSpare: () => writer.complete(),
    closeSpare: () => writer.close(),
    openHash: () => void (hash = slots.sha256()),
    writeHash: (buffer) => hash.write(new Uint8Array(buffer)),
    closeHash: () => hash.close(),
    verify: (...buffers) => Number(slots.verify(...buffers.map((it) => new Uint8Array(it)))),
    restart: () => void slots.restart(),
  };
}

/** @param {import("#src/ticks").Timers} timers @param {Callback} callback */
function timerNatives(timers, callback) {
  const [made, repeats] = [[], []];
  return {
    ticks: timers.ticks,
    createTimer(id) {
      made[id] = timers.create(() => {
        if (repeats[id]) made[id].start(repeats[id]);
        callback(id)(id);
      });
    },
    scheduleTimer(id, delayMs, repeatMs) {
      repeats[id] = repeatMs;
      if (delayMs === undefined) made[id].stop();
      else made[id].start(delayMs);
    },
    closeTimer: (id) => made[id].close(),
  };
}

/** @param {import("#src/board/network").NetworkBoard} network @param {Callback} callback */
function networkNatives(network, callback) {
  const sockets = [];
  let listener;
  return {
    random: (count) => bufferOf(network.random(count)),
    listen: (port, id) => void (listener = new network.http.listener({ port, onReadable: callback(id) })),
    stopListening: () => listener.close(),
    accept() {
      const socket = listener.read();
      return socket && sockets.push(socket) - 1;
    },
    attachSocket(id, ...ids) {
      const [onReadable, onWritable, onError] = ids.map(callback);
      sockets[id] = new sockets[id].constructor({ from: sockets[id], onReadable, onWritable, onError });
    },
    connectSocket(host, port, ...ids) {
      const [onReadable, onWritable, onError] = ids.map(callback);
      return sockets.push(network.mqtt.connect({ host, port }, { onReadable, onWritable, onError })) - 1;
    },
    socketAddress: (id) => sockets[id].remoteAddress,
    readSocket: (id, count) => sockets[id].read(count),
    writeSocket: (id, buffer) => sockets[id].write(new Uint8Array(buffer)),
    closeSocket: (id) => sockets[id].close(),
  };
}

/** @param {import("#src/board/board").Board} board @param {Callback} callback */
export function nativesOf(board, callback) {
  return {
    ...hardwareNatives(board, callback),
    ...timerNatives(board.timers, callback),
    ...(board.slots && slotNatives(board.slots)),
    ...(board.network && networkNatives(board.network, callback)),
  };
}
