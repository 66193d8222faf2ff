import { spawnSync } from "node:child_process";
import { closeSync, lstatSync, readlinkSync, rmSync, symlinkSync, writeSync } from "node:fs";
import { createRequire } from "node:module";
import { ReadStream } from "node:tty";

interface NativePty {
  open(columns: number, rows: number): { master: number; slave: number; pty: string };
}

/** The package's own `open` reads from both ends, which would take the host's bytes away from it. */
function loadNative(): NativePty {
  if (process.platform === "win32") throw new Error("Windows has no pseudo-terminals; use WSL");
  return createRequire(import.meta.url)(`@lydell/node-pty-${process.platform}-${process.arch}/pty.node`);
}

/** A pseudo-terminal that host software opens at `path` as if it were a serial port. */
export class Pty {
  readonly #path: string;
  readonly #device: string;
  readonly #master: number;
  /** Held open, so that hosts can come and go. */
  readonly #slave: number;
  readonly #input: ReadStream;

  constructor(path: string, onData: (bytes: Uint8Array) => void) {
    const existing = lstatSync(path, { throwIfNoEntry: false });
    if (existing && !existing.isSymbolicLink())
      throw new RangeError(`${path} exists and is no link; choose another path`);
    const { master, slave, pty } = loadNative().open(80, 24);
    [this.#path, this.#device, this.#master, this.#slave] = [path, pty, master, slave];
    // A terminal would echo bytes and rewrite line ends.
    const { status } = spawnSync("stty", ["raw", "-echo", "-iexten", "9600"], {
      stdio: [slave, "ignore", "ignore"],
    });
    if (status !== 0) throw new Error(`stty could not make ${pty} raw`);
    this.#input = new ReadStream(master).on("data", onData);
    rmSync(path, { force: true });
    try {
      symlinkSync(pty, path);
    } catch (error) {
      this.#input.destroy();
      throw new RangeError(`cannot make the link ${path}; choose a path in a folder that you can write to`, {
        cause: error,
      });
    }
  }

  /** As on a wire, what nobody takes is lost. */
  send(bytes: Uint8Array): void {
    try {
      writeSync(this.#master, bytes);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") throw error;
    }
  }

  close(): void {
    const isLink = lstatSync(this.#path, { throwIfNoEntry: false })?.isSymbolicLink();
    if (isLink && readlinkSync(this.#path) === this.#device) rmSync(this.#path);
    this.#input.destroy();
    closeSync(this.#slave);
  }
}
