/**
 * A stand-in for ESP-IDF and its compiler, under the SDK's own makefile. Like ESP-IDF it links before it
 * checks the size, and makes the image only when it has had to link.
 */

import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";

const IDF_PY = `
case " $* " in
  *" reconfigure "*) mkdir -p build/config && touch build/config/sdkconfig.h ;;
  *" flash "*) cp build/xs_esp32.bin "$IDF_PATH/flashed.bin" ;;
  *" build "*)
    if [ ! -e build/xs_esp32.elf ] && [ "$STAND_IN_LINKS" = true ]; then
      touch build/xs_esp32.elf
      [ ! -e "$IDF_PATH/next.bin" ] || cp "$IDF_PATH/next.bin" build/xs_esp32.bin
    fi
    exit "$STAND_IN_STATUS" ;;
esac`;

const TOOLS = {
  "idf.py": IDF_PY,
  "xtensa-esp32-elf-gcc": 'for last; do :; done; touch "$last"',
  "xtensa-esp32-elf-ar": 'touch "$2"',
  "xtensa-esp32-elf-objdump": 'test -e "$2"',
  python: "",
  // The makefile ends every serial2xsbug before it flashes, and a test must end nothing of the user's.
  pkill: "",
};

export class StandInIdf {
  #folder;

  /** @param {string} folder an empty one */
  constructor(folder) {
    this.#folder = folder;
    mkdirSync(join(folder, "bin"), { recursive: true });
    for (const [name, script] of Object.entries(TOOLS))
      writeFileSync(join(folder, "bin", name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
    // The makefile asks git for ESP-IDF's version.
    const git = (...args) =>
      execFileSync("git", ["-c", "user.name=test", "-c", "user.email=test@example.org", ...args], {
        cwd: folder,
        stdio: "pipe",
      });
    git("init");
    git("commit", "--allow-empty", "--no-gpg-sign", "-m", "v6.0");
    git("tag", "--no-sign", "-m", "v6.0", "v6.0");
  }

  /** Sets what the next build does, and clears the board. @returns {object} the environment for that build */
  next({ image, links = true, status = 0 }) {
    for (const name of ["next.bin", "flashed.bin"]) rmSync(join(this.#folder, name), { force: true });
    if (image) writeFileSync(join(this.#folder, "next.bin"), image);
    return {
      ...process.env,
      IDF_PATH: this.#folder,
      PATH: [join(this.#folder, "bin"), process.env.PATH].join(delimiter),
      // Without a port the SDK would look for a real board.
      UPLOAD_PORT: "/dev/null",
      STAND_IN_LINKS: String(links),
      STAND_IN_STATUS: String(status),
    };
  }

  /** @returns {Buffer | undefined} */
  get flashed() {
    const path = join(this.#folder, "flashed.bin");
    return existsSync(path) ? readFileSync(path) : undefined;
  }
}
