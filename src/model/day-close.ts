/** A count of the cash drawer. It ends at a record, not at a time, so it needs no clock and knows no midnight. */
export interface DayClose {
  /** One more than the last, so that two phones cannot both close the same day. */
  number: number;
  /** The last record that it covers. */
  through: number;
  /** The cash that the books gave. */
  expected: number;
  counted: number;
  /** The cash with which the next day begins. */
  float: number;
  time: string | null;
  by: string;
}
