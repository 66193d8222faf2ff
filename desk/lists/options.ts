export const UID_FORMATS = ["hex", "hex-reversed", "decimal", "decimal-reversed"] as const;
export const DATE_FORMATS = ["ymd", "dmy", "mdy"] as const;

export type UidFormat = (typeof UID_FORMATS)[number];
export type DateFormat = (typeof DATE_FORMATS)[number];

export type OptionNames = Readonly<Record<"uidFormat" | "dateFormat" | "encoding", string>>;

const LABELS: OptionNames = {
  uidFormat: '"UID format"',
  dateFormat: '"Date format"',
  encoding: '"Encoding"',
};

/** Messages in this folder write an option as <uidFormat>. This puts in the name that the user knows it by. */
export function nameOptions(message: string, names = LABELS): string {
  return message.replace(
    /<(uidFormat|dateFormat|encoding)>/g,
    (_, option: keyof OptionNames) => names[option],
  );
}

export interface ListOptions {
  uidFormat?: UidFormat;
  dateFormat?: DateFormat;
  /** For a file with no byte-order mark. */
  encoding?: string;
  /** A POSIX TZ rule, for esp-rfid's Unix times. The default is UTC. */
  zone?: string;
  /** If given, any other schedule name is an error. */
  schedules?: string[];
  /** What messages call the options above, such as a command's flags. */
  optionNames?: OptionNames;
}
