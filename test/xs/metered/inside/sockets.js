/** Stands in for the SDK's native listener and socket. */

import { keep, outside, release } from "./outside.js";

export class Socket {
  #id;
  #callbacks = [];

  /** It is new from the listener, takes over `from`, or calls `host`. */
  constructor({ id, from, host, port, onReadable, onWritable, onError }) {
    this.#id = from ? from.#id : id;
    if (!onReadable) return;
    this.#callbacks = [keep(onReadable), keep(onWritable), keep(onError)];
    if (from) outside.attachSocket(this.#id, ...this.#callbacks);
    else this.#id = outside.connectSocket(host, port, ...this.#callbacks);
  }

  get remoteAddress() {
    return outside.socketAddress(this.#id);
  }

  read(count) {
    return outside.readSocket(this.#id, count);
  }

  write(bytes) {
    return outside.writeSocket(this.#id, bytes);
  }

  close() {
    outside.closeSocket(this.#id);
    this.#callbacks.splice(0).forEach(release);
  }
}

export class Listener {
  constructor({ port, onReadable }) {
    outside.listen(port, keep(onReadable));
  }

  read() {
    const id = outside.accept();
    return id === undefined ? undefined : new Socket({ id });
  }

  close() {
    outside.stopListening();
  }
}
