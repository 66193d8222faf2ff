/** Parts the groups in a spreadsheet's cell. */
export const GROUP_SEPARATOR = ";";
