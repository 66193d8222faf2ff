/** All that a unit does with a network. The door and the till depend on none of it. */

import { Auth } from "../auth/auth.js";
import { SetupMode } from "../auth/setup-mode.js";
import type { NetworkBoard } from "../board/network.js";
import type { Arguments } from "../operations/arguments.js";
import type { Dispatcher } from "../operations/dispatcher.js";
import type { Timer } from "../ticks.js";
import { type NetworkSettings, networkDocument } from "./common/network-settings.js";
import { SettingsDocument } from "./common/settings-document.js";
import { startServer } from "./http/server.js";
import { Mqtt } from "./mqtt/mqtt.js";
import { TimeSync } from "./ntp/time-sync.js";
import { RadioTask } from "./wifi/radio-task.js";
import { Wifi } from "./wifi/wifi.js";

const RETRY_MS = 5000;

export class Network {
  readonly board: NetworkBoard;
  readonly auth: Auth;
  readonly settings: SettingsDocument<NetworkSettings>;
  readonly setup: SetupMode;
  readonly mqtt: Mqtt;
  readonly #dispatcher: Dispatcher;
  readonly #wifi: Wifi | undefined;
  readonly #timeSync: TimeSync;
  readonly #retry: Timer;
  readonly #accessPointTask: RadioTask;
  #serving = false;
  #accessPointOpen = false;

  constructor(dispatcher: Dispatcher, board: NetworkBoard) {
    const { unit } = dispatcher.controller;
    const { timers } = unit.board;
    this.#dispatcher = dispatcher;
    this.board = board;
    this.auth = new Auth(unit, (count) => board.random(count));
    this.settings = new SettingsDocument(unit.storage, networkDocument(board.defaultTimeServer ?? ""));
    this.setup = new SetupMode(unit, () => this.#review());
    this.#wifi = board.radio && new Wifi(board.radio, dispatcher.controller, () => this.#linkChanged());
    this.#timeSync = new TimeSync(dispatcher.controller, board);
    this.#retry = timers.create(() => this.#review());
    this.#accessPointTask = new RadioTask(dispatcher.controller);
    this.mqtt = new Mqtt(dispatcher, board);
    this.#review();
    this.mqtt.setNetworkUp(this.up);
  }

  /** Whether other hosts can be reached. The setup access point does not count. */
  get up(): boolean {
    return !this.#wifi || this.#wifi.address !== undefined;
  }

  get address(): string | undefined {
    return this.#wifi?.address;
  }

  change(changes: Arguments): void {
    this.settings.change(changes);
    this.#review();
  }

  #linkChanged(): void {
    this.#dispatcher.controller.unit.recorder.emit({ event: "network", up: this.up, address: this.address });
    this.#review();
    this.mqtt.setNetworkUp(this.up);
  }

  #review(): void {
    const { ssid, password, timeServer } = this.settings.value;
    this.#wifi?.use(ssid, password);
    this.#timeSync.use(this.up && this.board.sendDatagram ? timeServer : "");
    if (this.board.radio && this.setup.open !== this.#accessPointOpen)
      this.#accessPointTask.request(() => this.#switchAccessPoint());
    this.#serve();
  }

  #switchAccessPoint(): void {
    const { open } = this.setup;
    try {
      if (open && !this.#accessPointOpen) this.board.radio?.openAccessPoint();
      if (!open && this.#accessPointOpen) this.board.radio?.closeAccessPoint();
      this.#accessPointOpen = open;
    } catch {
      this.#retry.start(RETRY_MS);
    }
    this.#serve();
  }

  #serve(): void {
    // The ESP32 has no sockets until its radio has started.
    if (this.#serving || !(this.up || this.#accessPointOpen)) return;
    try {
      startServer(this.#dispatcher, this);
      this.#serving = true;
    } catch {
      this.#retry.start(RETRY_MS);
    }
  }
}
