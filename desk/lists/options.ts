export const UID_FORMATS = ["hex", "hex-reversed", "decimal", "decimal-reversed"] as const;
export const DATE_FORMATS = ["ymd", "dmy", "mdy"] as const;

export type UidFormat = (typeof UID_FORMATS)[number];
export type DateFormat = (typeof DATE_FORMATS)[number];

type Option = "uidFormat" | "dateFormat" | "encoding" | "column" | "sheet";

export type OptionNames = Readonly<Partial<Record<Option, string>>>;

const LABELS: Required<OptionNames> = {
  uidFormat: '"UID format"',
  dateFormat: '"Date format"',
  encoding: '"Encoding"',
  column: '"Column"',
  sheet: '"Sheet"',
};

/** Messages in this folder write an option as <uidFormat>. This puts in the name that the user knows it by. */
export function nameOptions(message: string, names: OptionNames = {}): string {
  return message.replace(
    /<(uidFormat|dateFormat|encoding|column|sheet)>/g,
    (_, option: Option) => names[option] ?? LABELS[option],
  );
}

/** An option's value as every common shell takes it, or undefined if they would need different quoting. */
export function pastable(value: string): string | undefined {
  if (/^\w[\w=:.-]{0,79}$/.test(value)) return value;
  return /^(?!-)[\p{L}\p{M}\p{N}\p{So} _=:.,/()?#'&+*-]{1,80}$/u.test(value) ? `"${value}"` : undefined;
}

export interface ListOptions {
  uidFormat?: UidFormat;
  dateFormat?: DateFormat;
  /** For a file with no byte-order mark. */
  encoding?: string;
  /** Decisions about columns, such as "Austritt=until", "Doors=enabled:front" or "4=ignore". */
  columns?: string[];
  /** For a workbook with several. */
  sheet?: string;
  /** Unix seconds, to count the cards that have expired. The default is the present. */
  now?: number;
  /** A POSIX TZ rule, for esp-rfid's Unix times. The default is UTC. */
  zone?: string;
  /** If given, any other schedule name is an error. */
  schedules?: string[];
  /** The site's doors. Without them, a file with rights by door is refused. */
  doors?: string[];
  /** Takes any word for a door's name, "except" too. Only for a list that goes to no unit. */
  anyDoor?: boolean;
  /** What messages call the options above, such as a command's flags. */
  optionNames?: OptionNames;
}
