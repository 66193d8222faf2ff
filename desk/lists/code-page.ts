/** Almost any bytes are valid in several code pages, so the evidence is whether the text reads like names. */

import iconv from "iconv-lite";

const COMMON_SURNAME =
  /[王李张刘陈杨黄赵吴周徐孙马朱胡郭何林高罗郑梁谢宋唐韩冯邓曹彭董潘蒋蔡杜程吕丁任卢姜崔陆范金]/;
/** A GBK character, in bytes shown as Latin-1. */
const BYTE_PAIR = /[\x81-\xfe][^]/g;
/** The 3,755 most used characters. Russian or Japanese bytes mostly fall outside them. */
const EVERYDAY_HANZI = /[\xb0-\xd7][\xa1-\xfe]/;
/** Korean in EUC-KR shares the lower part of that range, but never reaches this part. */
const BEYOND_HANGUL = /[\xc9-\xd7][\xa1-\xfe]/;

const NOT_WESTERN = [
  // Bytes with no meaning, and signs that stand where neighbouring code pages have letters.
  /[\ufffd¤¦¨¬¯¸¶ƒ†‡ˆ‰˜þÞýÝ]/,
  /[A-Za-z][£¥¹³¼½¾±×÷]|[£¥¹³¼½¾±×÷][A-Za-z]/,
  // Accented letters come singly or in pairs, next to plain ones.
  /\P{ASCII}{4}|(?<![A-Za-z]|\P{ASCII})\P{ASCII}{2,3}(?![A-Za-z]|\P{ASCII})/u,
  // UTF-8 pasted into the same file.
  /[ÂÃ][\xa0-\xbf]|â€/,
];

const SCRIPTS = ["Latin", "Greek", "Cyrillic", "Armenian", "Hebrew", "Arabic", "Syriac", "Thaana", "Nko"].map(
  (script) => new RegExp(`^[\\p{scx=${script}}\\p{scx=Common}\\p{sc=Inherited}]+$`, "u"),
);

export function evidentCodePage(bytes: Buffer): "GBK" | "Windows-1252" | undefined {
  const chinese = readsAsChinese(bytes);
  const western = iconv.decode(bytes, "windows-1252");
  if (chinese === !NOT_WESTERN.some((pattern) => pattern.test(western))) return undefined;
  return chinese ? "GBK" : "Windows-1252";
}

/** A few Chinese names, such as 郑伟, are by chance valid UTF-8, in which they are a jumble of scripts. */
export function isGbkPassingForUtf8(bytes: Buffer): boolean {
  const text = bytes.toString();
  if (/[\u0800-\uffff]/.test(text)) return false;
  const words = text.match(/[\x80-\u07ff]{2,}/g) ?? [];
  const jumbled = words.filter((word) => !SCRIPTS.some((script) => script.test(word)));
  return jumbled.length > words.length / 2 && readsAsChinese(bytes);
}

function readsAsChinese(bytes: Buffer): boolean {
  const text = iconv.decode(bytes, "gbk");
  const words = text.match(/\p{sc=Han}{2,100}/gu);
  if (!words || text.includes("\ufffd")) return false;
  // Given names often use rare characters, so surnames count first.
  if (words.filter((word) => COMMON_SURNAME.test(word[0])).length > words.length / 2) return true;
  const pairs = bytes.toString("latin1").match(BYTE_PAIR) ?? [];
  const everyday = pairs.filter((pair) => EVERYDAY_HANZI.test(pair));
  if (everyday.length < pairs.length * 0.6) return false;
  return (
    COMMON_SURNAME.test(text) || everyday.filter((pair) => BEYOND_HANGUL.test(pair)).length > pairs.length / 5
  );
}
