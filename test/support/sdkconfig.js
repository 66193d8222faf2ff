import { RAM } from "#src/board/ram";

/** What every board is built with, by ESP-IDF's names. */
const COMMON_OPTIONS = {
  LWIP_MAX_ACTIVE_TCP: `${RAM.tcpConnections}`,
  LWIP_TCP_MSS: `${RAM.segmentBytes}`,
  LWIP_TCP_WND_DEFAULT: `${RAM.windowBytes}`,
  LWIP_TCP_SND_BUF_DEFAULT: `${RAM.windowBytes}`,
  LWIP_L2_TO_L3_COPY: "n",
  LWIP_TCP_QUEUE_OOSEQ: "n",
  ESP_WIFI_STATIC_RX_BUFFER_NUM: `${RAM.staticFrames}`,
  ESP_WIFI_DYNAMIC_RX_BUFFER_NUM: `${RAM.receiveFrames}`,
  ESP_WIFI_DYNAMIC_TX_BUFFER_NUM: `${RAM.sendFrames}`,
  ESP_WIFI_AMPDU_RX_ENABLED: "n",
  ESP_WIFI_AMPDU_TX_ENABLED: "n",
  ESP_COREDUMP_ENABLE_TO_UART: "n",
  ESP_COREDUMP_ENABLE_TO_NONE: "y",
};

/** With one slot, checking the image would only make each boot longer. */
const ROLLBACK_OPTIONS = {
  BOOTLOADER_APP_ROLLBACK_ENABLE: "y",
  BOOTLOADER_SKIP_VALIDATE_ALWAYS: "n",
  BOOTLOADER_SKIP_VALIDATE_ON_POWER_ON: "n",
};

export function requiredOptions(layout) {
  return layout === "8mb" ? { ...COMMON_OPTIONS, ...ROLLBACK_OPTIONS } : COMMON_OPTIONS;
}

/** Of two lines for one option the later counts, and mcconfig writes "n" as nothing. @param {string} text */
export function optionsIn(text) {
  const lines = text.matchAll(/^(?:# )?CONFIG_(\w+)(?:=(.*)| is not set)/gm);
  return Object.fromEntries(Array.from(lines, ([, name, value]) => [name, value || "n"]));
}
