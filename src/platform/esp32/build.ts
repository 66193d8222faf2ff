import config from "mc/config";
import { type Build, findBuildLabel, formatBuildLabel, wiringOf } from "../../board/build-label.js";
import { VERSION } from "../../version.js";

/** Made at preload, so it lies in the image as one piece of text. */
export const BUILD_LABEL = formatBuildLabel({
  version: VERSION,
  layout: String(config.layout),
  wiring: wiringOf(config),
});

export const BUILD = findBuildLabel(BUILD_LABEL) as Build;
if (!BUILD) throw new RangeError(`the config makes no label for the image: ${BUILD_LABEL}`);
