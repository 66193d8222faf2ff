/** The little that we use of the SDK's typings, for checking without an SDK. mcconfig uses the real ones. */

declare module "mc/config" {
  const config: Record<string, unknown>;
  export default config;
}

declare module "time" {
  const Time: { readonly ticks: number };
  export default Time;
}

declare module "timer" {
  export default class Timer {
    private brand;
    static set(callback: () => void): Timer;
    static repeat(callback: () => void, intervalMs: number): Timer;
    static schedule(timer: Timer, delayMs?: number, repeatMs?: number): void;
    static clear(timer: Timer | undefined): void;
  }
}

declare module "modules" {
  const Modules: { importNow(name: string): unknown };
  export default Modules;
}

declare module "preference" {
  const Preference: {
    get(domain: string, key: string): unknown;
    set(domain: string, key: string, value: string): void;
    delete(domain: string, key: string): void;
  };
  export default Preference;
}

declare module "embedded:io/serial" {
  export default class Serial {
    constructor(options: never);
    read(): ArrayBuffer | number | undefined;
    write(buffer: ArrayBuffer): void;
    close(): void;
  }
}

declare module "embedded:io/digital" {
  export default class Digital {
    static readonly InputPullUp: number;
    static readonly Output: number;
    static readonly Rising: number;
    static readonly Falling: number;
    constructor(options: {
      pin: number;
      mode: number;
      activeLow?: boolean;
      initialValue?: 0 | 1;
      edge?: number;
      onReadable?: () => void;
    });
    read(): 0 | 1;
    write(value: 0 | 1): void;
  }
}

declare module "embedded:io/smbus" {
  export default class SMBus {
    constructor(options: never);
    readUint8(register: number): number;
    writeUint8(register: number, value: number): void;
  }
}

declare module "embedded:storage/flash" {
  const flash: {
    open(options: { path: string }): {
      read(byteLength: number, byteOffset: number): ArrayBuffer;
      write(buffer: ArrayBuffer | Uint8Array, byteOffset: number): void;
      eraseBlock(first: number, end?: number): void;
      status(): { size: number; blockLength: number; blocks: number };
    };
  };
  export default flash;
}

declare module "embedded:storage/files" {
  export interface File {
    read(buffer: ArrayBuffer | Uint8Array, position: number): number;
    write(buffer: ArrayBuffer | Uint8Array, position: number): void;
    close(): void;
  }
  export interface Directory {
    openFile(options: { path: string; mode?: "r" | "r+" | "w" }): File;
    status(path: string): { size: number; isFile(): boolean };
    move(from: string, to: string): void;
    delete(path: string): boolean;
  }
}

declare module "Resource" {
  const Resource: new (path: string) => ArrayBuffer;
  export default Resource;
}

declare module "commodetto/parseBMF" {
  export default function parseBMF(resource: ArrayBuffer): { height: number };
}

declare module "commodetto/Poco" {
  type Font = { height: number };
  export default class Poco {
    constructor(screen: never, options: { displayListLength: number });
    readonly width: number;
    readonly height: number;
    begin(): void;
    end(): void;
    makeColor(red: number, green: number, blue: number): number;
    fillRectangle(color: number, x: number, y: number, width: number, height: number): void;
    drawText(text: string, font: Font, color: number, x: number, y: number): void;
    getTextWidth(text: string, font: Font): number;
  }
}

declare module "crypt" {
  export class Digest {
    constructor(type: "SHA256");
    close(): ArrayBuffer;
  }
}

declare module "embedded:update" {
  const Update: {
    open(options: { partition: unknown }): {
      write(bytes: Uint8Array): void;
      complete(): void;
      close(): void;
    };
  };
  export default Update;
}
