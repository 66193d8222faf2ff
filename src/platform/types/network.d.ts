/** What the network uses of the SDK's typings, for checking without an SDK. mcconfig uses the real ones. */

declare module "embedded:io/socket/listener" {
  const Listener: unknown;
  export default Listener;
}

declare module "embedded:network/http/server" {
  const HTTPServer: unknown;
  export default HTTPServer;
}

declare module "embedded:io/socket/udp" {
  export default class UDP {
    constructor(options: { onReadable(count: number): void });
    read(): ArrayBuffer | undefined;
    write(buffer: Uint8Array, address: string, port: number): void;
  }
}

declare module "net" {
  const Net: {
    get(what: "IP" | "MAC", mode: "station"): string | undefined;
    resolve(name: string, callback: (name: string, address?: string) => void): void;
  };
  export default Net;
}

declare module "wifi" {
  export default class WiFi {
    static readonly Mode: { station: 1 };
    static mode: number;
    static disconnect(): void;
    static accessPoint(options: { ssid: string }): void;
    constructor(options: { ssid: string; password: string }, callback: (message: string) => void);
    close(): void;
  }
}

declare module "embedded:io/socket/tcp" {
  const TCP: new (options: { address: string; port: number }) => unknown;
  export default TCP;
}

declare module "embedded:network/mqtt/client" {
  const MQTTClient: unknown;
  export default MQTTClient;
}
