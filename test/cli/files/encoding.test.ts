import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { decode, encode } from '../../../cli/files/encoding.js';

const text = 'const é = "€…";\r\n';
const utf16 = (content: string) => Buffer.from(content, 'utf16le');
const utf32 = (content: string) => Buffer.from(Uint32Array.from(content, (each) => each.codePointAt(0)!).buffer);

test.each([
  ['UTF-8', Buffer.from(text)],
  ['UTF-8 with a mark', Buffer.from(`\ufeff${text}`)],
  ['UTF-16 LE', utf16(`\ufeff${text}`)],
  ['UTF-16 BE', utf16(`\ufeff${text}`).swap16()],
  ['UTF-16 LE with no mark', utf16(text)],
  ['UTF-16 BE with no mark', utf16(text).swap16()],
  ['UTF-32 LE', utf32(`\ufeff${text}`)],
  ['UTF-32 BE', utf32(`\ufeff${text}`).swap32()],
  ['Windows-1252', Buffer.from('const \xe9 = "\x80\x85";\r\n', 'latin1')],
])('%s is read, and written back as it was', (_, bytes) => {
  const decoded = decode(bytes);
  expect(decoded.text).toBe(text);
  expect(encode(decoded.text, decoded.encoding)).toEqual(bytes);
});

test('the bytes of any other code page survive', () => {
  const survives = (tail: Uint8Array) => {
    const bytes = Buffer.concat([Buffer.from('// '), tail]);
    const { text, encoding } = decode(bytes);
    return encode(text, encoding).equals(bytes);
  };
  fc.assert(fc.property(fc.uint8Array(), survives), { seed: 1252, numRuns: 300 });
});

test.each([
  ['Shift_JIS', '// 設定を読み込む\nconst label = "表示する機能";'],
  ['Shift_JIS', "const label = '表';"],
  ['Shift_JIS', 'const label = `チ`;'],
  ['Shift_JIS', "<template>a</template>\n<script>const label = '能';</script>"],
  ['EUC-JP', '// 設定を読み込む\nconst label = "表示する機能";'],
  ['GBK', '// 读取用户设置\nconst label = "显示功能";'],
  ['Big5', "// 讀取使用者設定\nconst label = '成功';"],
  ['EUC-KR', '// 설정을 읽는다\nconst label = "표시";'],
  ['Windows-1251', '// Прочитать настройки\nconst счётчик = "Готово";'],
  ['Windows-1252', 'const order = `café`, dash = `–`, item = "•\\n", heat = `${n}°`; // Don’t. AÇÃO, ação'],
])('%s is told by its words, or by the syntax: %s', (name, code) => {
  const bytes = iconv.encode(code, name);
  expect(decode(bytes)).toEqual({ text: code, encoding: { name, hasMark: false } });
  expect(encode(code, decode(bytes).encoding)).toEqual(bytes);
});
