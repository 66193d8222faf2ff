export { isByDoor, type DoorRight, type ListedCard, type SiteCard } from "./card.js";
export { doorsText } from "./doors-cell.js";
export { cardAt, partFor, sharedPart, type SharedPart, type UnitRole } from "./unit-part.js";
export { diffCardLists, type CardListDiff } from "./diff.js";
export { formatCardList } from "./format.js";
export { MAX_LIST_BYTES, MAX_LIST_CARDS, MAX_LIST_ROWS } from "./limits.js";
export { DATE_FORMATS, UID_FORMATS, type DateFormat, type ListOptions, type UidFormat } from "./options.js";
export { parseCardList, type ParsedCardList } from "./parse.js";
export { CardListError } from "./report.js";
