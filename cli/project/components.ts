import { createRequire } from 'node:module';
import type * as HtmlParser from 'htmlparser2';
import { locatorOf } from '../files/lines.js';
import { FileError } from '../files/source-file.js';
import type { Dialect } from './languages.js';

/** A script inside one of these belongs to the page, not to the component. */
const markupRoots = new Set(['template', 'svelte:head']);
const scriptType = /^(module|(text|application)\/(java|type|ecma)script|text\/babel)$/;
const dialects = new Map<string, Dialect>([
  ['js', 'jsx'],
  ['javascript', 'jsx'],
  ['jsx', 'jsx'],
  ['ts', 'ts'],
  ['typescript', 'ts'],
  ['tsx', 'tsx'],
]);

interface Script {
  start: number;
  end: number;
  /** As its `lang` or `type` gives it. */
  language: string;
}

function scriptsOf(text: string): Script[] {
  const { Parser } = createRequire(import.meta.url)('htmlparser2') as typeof HtmlParser;
  const scripts: Script[] = [];
  let depth = 0;
  let open: Script | undefined;
  const parser = new Parser(
    {
      onopentag(name, { lang, type = 'module' }) {
        if (markupRoots.has(name)) depth++;
        if (name !== 'script' || depth > 0 || !scriptType.test(type)) return;
        const start = parser.endIndex + 1;
        open = { start, end: start, language: lang ?? (type.endsWith('typescript') ? 'ts' : 'js') };
        scripts.push(open);
      },
      ontext(data) {
        if (open) open.end += data.length;
      },
      onclosetag(name) {
        if (markupRoots.has(name)) depth--;
        open = undefined;
      },
    },
    { decodeEntities: false, recognizeSelfClosing: true, lowerCaseTags: false },
  );
  parser.end(text);
  return scripts;
}

const blank = (markup: string): string => markup.replace(/[^\r\n\u2028\u2029]+/g, (run) => ' '.repeat(run.length));

/** The scripts of a Vue or Svelte file as one program, with all else blanked, so that every offset stays as it is. */
export function codeOfComponent(text: string): { code: string; dialect: Dialect } {
  let code = '';
  let dialect: Dialect = 'jsx';
  for (const { start, end, language } of scriptsOf(text)) {
    const own = dialects.get(language);
    if (!own) throw new FileError(`Cannot be parsed: its script is in "${language}".`, locatorOf(text)(start));
    if (own !== 'jsx') dialect = own;
    // The tag's `>` becomes a semicolon, which keeps this script from continuing the last statement of another.
    code += `${blank(text.slice(code.length, start - 1))};${text.slice(start, end)}`;
  }
  return { code: code + blank(text.slice(code.length)), dialect };
}
