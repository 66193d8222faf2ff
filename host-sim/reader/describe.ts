import { int32At } from "../card/bytes.js";
import { ACCESS_AT, KEY_B_AT, isTrailer } from "../card/layout.js";
import { DEFAULT_BEHAVIOUR, TIMES } from "./behaviour.js";
import { COMMANDS, VALUE_MODES } from "./commands.js";
import type { ExchangeEvent, ReaderEvent } from "./events.js";
import { CheckStatus, Status } from "./protocol.js";

const MASK = "******";

const BAD_FRAMES = { length: "Len over 22", etx: "no ETX", bcc: "wrong BCC" };

const VIOLATIONS = {
  "block-start": `no command within ${TIMES.blockStartUs / 1000} ms of ACK`,
  "byte-gap": `${TIMES.byteGapUs / 1000} ms without a byte inside a command`,
  "reply-ack": `no ACK within ${TIMES.replyAckUs / 1000} ms of the reader's STX`,
};

/** One line for a trace. No key appears in it. */
export function describeExchange(event: ReaderEvent): string {
  switch (event.kind) {
    case "exchange":
      return `${describeCommand(event)} -> ${describeEnding(event)}`;
    case "violation":
      return `time limit missed: ${VIOLATIONS[event.limit]}`;
    case "bad-frame":
      return `bad frame: ${BAD_FRAMES[event.why]}`;
    case "led":
      return `LED ${event.state}`;
    case "buzzer":
      return event.count === 0
        ? "buzzer quiet"
        : `buzzer ${pattern(event.tone, event.onMs, event.offMs, event.count)}`;
  }
}

function describeCommand({ code, data }: ExchangeEvent): string {
  const definition = COMMANDS[code];
  // There is no telling where a key lies in data that does not fit its command, so none of it is shown.
  if (!definition) return `command 0x${hex([code])} (Len ${data.length})`;
  if (!definition.accepts(data, DEFAULT_BEHAVIOUR))
    return `${definition.name} (bad arguments, Len ${data.length})`;
  return `${definition.name} ${describeArguments(definition.name, data)}`.trimEnd();
}

function describeArguments(name: string, data: Uint8Array): string {
  switch (name) {
    case "Request":
      return data[0] === 1 ? "all" : "idle";
    case "Anticoll2":
      return data[0] === 1 ? "several" : "single";
    case "Select":
      return hex(data);
    case "Authentication":
      return `${key(data[0])} sector ${data[1]}`;
    case "Authentication2":
      return `${key(data[0])} sector ${data[1]} slot ${data[2]}`;
    case "AuthKey":
      return `${key(data[0])} sector ${data[1]} ${MASK}`;
    case "LoadKey":
      return `${key(data[0])} slot ${data[1]} ${MASK}`;
    case "Read":
    case "Restore":
    case "Transfer":
      return `block ${data[0]}`;
    case "Write":
      return `block ${data[0]} ${contents(data[0], data.subarray(1))}`;
    case "Check_Write":
      return `${hex(data.subarray(0, 4))} ${key(data[4])} block ${data[5]} ${contents(data[5], data.subarray(6))}`;
    case "Increment":
    case "Decrement":
      return `block ${data[0]} by ${int32At(data, 1)}`;
    case "Value": {
      const operand = VALUE_MODES[data[0]] === "restore" ? "" : ` by ${int32At(data, 2)}`;
      return `${VALUE_MODES[data[0]]} block ${data[1]}${operand} to block ${data[data.length - 1]}`;
    }
    case "Reset":
      return data[0] === 0 ? "until Request" : `${data[0]} ms`;
    case "Buzzer":
      return pattern(data[0], data[1] * TIMES.buzzerStepMs, data[2] * TIMES.buzzerStepMs, data[3]);
    case "Read_E2":
      return `at 0x${hex([data[0]])} length ${data[1]}`;
    case "Write_E2":
      return `at 0x${hex([data[0]])} ${hex(data.subarray(2))}`;
    default:
      return "";
  }
}

function describeEnding({ code, data, status, reply, delivered, interrupted }: ExchangeEvent): string {
  if (interrupted) return "interrupted";
  const name = COMMANDS[code]?.name;
  const ownName = name === "Check_Write" ? nameIn(CheckStatus, status) : undefined;
  const words = [ownName ?? nameIn(Status, status) ?? "status"];
  if (status !== Status.ok) words.push(`(${status})`);
  if (reply.length > 0) words.push(name === "Read" ? contents(data[0], reply) : hex(reply));
  return words.join(" ") + (delivered ? "" : ", not delivered");
}

/** The status's name in words: `noCard` becomes "no card". */
function nameIn(statuses: Readonly<Record<string, number>>, status: number): string | undefined {
  const name = Object.keys(statuses).find((candidate) => statuses[candidate] === status);
  return name?.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);
}

function contents(block: number, bytes: Uint8Array): string {
  return isTrailer(block) ? `${MASK} ${hex(bytes.subarray(ACCESS_AT, KEY_B_AT))} ${MASK}` : hex(bytes);
}

function key(mode: number): string {
  return mode === 0 ? "key A" : "key B";
}

function pattern(tone: number, onMs: number, offMs: number, count: number): string {
  return `tone ${tone} on ${onMs} ms off ${offMs} ms x${count}`;
}

function hex(bytes: Iterable<number>): string {
  return Array.from(bytes, (byte) => byte.toString(16).toUpperCase().padStart(2, "0")).join("");
}
