// Guesses the code page of a file that is not in Unicode. A wrong guess garbles only comments and strings, with one
// exception: in the East Asian code pages the second byte of a character can be that of `\`, a backtick or a bracket.
import { createRequire } from 'node:module';
import type Iconv from 'iconv-lite';
import type * as Oxc from 'oxc-parser';

/** Loaded on demand: nearly every file is UTF-8. */
const require = createRequire(import.meta.url);
export const iconv = (): typeof Iconv => require('iconv-lite') as typeof Iconv;

/** The bytes of a word of everyday characters in each. Where two fit as well, the first is the narrower. */
const words = {
  Shift_JIS: /(?:[\x81-\x83\x88-\x98][\x40-\xfc]){2,}/g,
  'EUC-KR': /(?:[\xa1\xa3\xb0-\xc8][\xa1-\xfe]){2,}/g,
  GBK: /(?:[\xa1\xa3\xb0-\xd7][\xa1-\xfe]){2,}/g,
  'EUC-JP': /(?:[\xa1\xa3-\xa5\xb0-\xcf][\xa1-\xfe]){2,}/g,
  Big5: /(?:[\xa1\xa4-\xc6][\x40-\x7e\xa1-\xfe]){2,}/g,
  'Windows-1251': /[\xc0-\xff][\xe0-\xff]{2,}/g,
};

export type CodePage = keyof typeof words | 'Windows-1252' | 'Latin-1';

/** Windows-1252 gives these bytes no character, so it could not write them back. */
const gapsOfWindows1252 = [0x81, 0x8d, 0x8f, 0x90, 0x9d];

export const westernPageOf = (bytes: Buffer): CodePage =>
  gapsOfWindows1252.some((byte) => bytes.includes(byte)) ? 'Latin-1' : 'Windows-1252';

const highBytesIn = (raw: string): number => raw.replace(/[^\x80-\xff]+/g, '').length;

/** As a script, or as the first script of a component. */
function isCode(text: string): boolean {
  const { parseSync } = require('oxc-parser') as typeof Oxc;
  const codes = [text, ...(/<script[^>]*>([^]*?)<\/script/.exec(text)?.slice(1) ?? [])];
  return codes.some((code) => ['a.tsx', 'a.ts'].some((name) => parseSync(name, code).errors.length === 0));
}

export function codePageOf(bytes: Buffer): CodePage {
  const raw = bytes.toString('latin1');
  const textIn = (page: CodePage): string => iconv().decode(bytes, page);
  const shares = Object.entries(words).map(([page, word]) => ({
    page: page as CodePage,
    share: highBytesIn(raw.match(word)?.join('') ?? '') / highBytesIn(raw),
  }));
  // Western text has its accented letters one at a time, so it is what is left when no words fit.
  const western = westernPageOf(bytes);
  const likeliestFirst = [{ page: western, share: 0.5 }, ...shares]
    .sort((a, b) => b.share - a.share)
    .map(({ page }) => page);
  const possible = likeliestFirst.filter((page) => page === western || !textIn(page).includes('\ufffd'));
  const mayChangeSyntax = possible.length > 1 && /[\x81-\xfe][\\`{}]/.test(raw);
  return (mayChangeSyntax ? possible.find((page) => isCode(textIn(page))) : undefined) ?? possible[0] ?? western;
}
