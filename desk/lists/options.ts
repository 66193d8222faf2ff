export const UID_FORMATS = ["hex", "hex-reversed", "decimal", "decimal-reversed"] as const;
export const DATE_FORMATS = ["ymd", "dmy", "mdy"] as const;

export type UidFormat = (typeof UID_FORMATS)[number];
export type DateFormat = (typeof DATE_FORMATS)[number];

export interface ListOptions {
  uidFormat?: UidFormat;
  dateFormat?: DateFormat;
  /** For a file with no byte-order mark. */
  encoding?: string;
  /** A POSIX TZ rule, for esp-rfid's Unix times. The default is UTC. */
  zone?: string;
  /** If given, any other schedule name is an error. */
  schedules?: string[];
}
