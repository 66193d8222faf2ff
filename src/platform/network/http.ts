import Listener from "embedded:io/socket/listener";
import HTTPServer from "embedded:network/http/server";
import type { NetworkBoard } from "../../board/network.js";
import { configInteger, isAbsent } from "../common/config.js";

/** Undefined if the build has no port, and so no network. The SDK's typings leave out `close` and `from`. */
export const HTTP = isAbsent("httpPort")
  ? undefined
  : (Object.freeze({
      server: HTTPServer,
      listener: Listener,
      port: configInteger("httpPort", 1, 65535),
    }) as unknown as NetworkBoard["http"]);
