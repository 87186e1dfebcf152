// Tells which encoding a file is in, and turns its bytes into text and back.
import { isUtf8 } from 'node:buffer';
import { codePageOf, iconv, westernPageOf, type CodePage } from './code-pages.js';

export interface Encoding {
  name: 'utf8' | 'utf16le' | 'utf16be' | 'utf32le' | 'utf32be' | CodePage;
  hasMark: boolean;
}

/** The mark of UTF-32 LE starts with that of UTF-16 LE, so it comes first. */
const marks: [Encoding['name'], number[]][] = [
  ['utf8', [0xef, 0xbb, 0xbf]],
  ['utf32le', [0xff, 0xfe, 0, 0]],
  ['utf32be', [0, 0, 0xfe, 0xff]],
  ['utf16le', [0xff, 0xfe]],
  ['utf16be', [0xfe, 0xff]],
];

function encodingOf(bytes: Buffer): Encoding {
  const marked = marks.find(([, mark]) => mark.every((byte, index) => bytes[index] === byte));
  if (marked) return { name: marked[0], hasMark: true };
  // Code and JSON start with an ASCII character, which UTF-16 pairs with a zero.
  if (bytes.length % 2 === 0 && (bytes[0] === 0) !== (bytes[1] === 0))
    return { name: bytes[0] === 0 ? 'utf16be' : 'utf16le', hasMark: false };
  if (isUtf8(bytes)) return { name: 'utf8', hasMark: false };
  return { name: codePageOf(bytes), hasMark: false };
}

/** Nothing in a file's bytes says which code page it is in. */
export const isGuess = ({ name }: Encoding): boolean => !name.startsWith('utf');

/** The text comes without its byte-order mark. */
export function decode(bytes: Buffer): { text: string; encoding: Encoding } {
  const encoding = encodingOf(bytes);
  const text = encoding.name === 'utf8' ? bytes.toString() : iconv().decode(bytes, encoding.name);
  return { text: text.replace(/^\ufeff+/, ''), encoding };
}

export function encode(text: string, { name, hasMark }: Encoding): Buffer {
  const marked = hasMark ? `\ufeff${text}` : text;
  return name === 'utf8' ? Buffer.from(marked) : iconv().encode(marked, name);
}

/** A line of a file as release 0.1.0 read it, which took every code page for a Western one. */
export const asWestern = (line: string, { bytes, encoding }: { bytes: Buffer; encoding: Encoding }): string =>
  isGuess(encoding) ? iconv().decode(encode(line, encoding), westernPageOf(bytes)) : line;
