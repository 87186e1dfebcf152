// Takes the code out of a Vue, Svelte or Astro file.
import { locatorOf } from '../../eslint-plugin/engine.js';
import { FileError } from '../files/source-file.js';
import { isAstro, type Dialect } from './languages.js';

// An HTML parser will not do here: it takes a `<Title />` or `<Textarea />` for the start of raw text, and loses all
// the scripts after it. The frameworks' own parsers are each larger than this whole package.
const tagOrComment = /<!--[^]*?(?:-->|$)|<(\/?)(script|template|svelte:head)(?=[\s/>])((?:"[^"]*"|'[^']*'|[^"'<>])*)>/g;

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

const valueOf = (attributes: string, name: string): string | undefined =>
  new RegExp(`\\s${name}\\s*=\\s*["']?([\\w/+.-]+)`).exec(attributes)?.[1];

/** The component's own scripts. One in its markup belongs to the page. */
function* scriptsOf(text: string, from = 0, usualLanguage = 'js'): Generator<Script> {
  const tags = new RegExp(tagOrComment);
  tags.lastIndex = from;
  let depth = 0;
  for (let match = tags.exec(text); match; match = tags.exec(text)) {
    const [, isEnd, name, attributes = ''] = match;
    if (name === undefined || attributes.endsWith('/')) continue;
    if (name !== 'script') depth += isEnd ? -1 : 1;
    // One at the start of a line is taken whatever the count says, which a stray tag in a string can throw off.
    const before = text[match.index - 1] ?? '\n';
    if (name !== 'script' || isEnd || /["'`]/.test(before) || (depth > 0 && before !== '\n')) continue;

    const start = tags.lastIndex;
    const closing = text.indexOf('</script', start);
    const end = (tags.lastIndex = closing < 0 ? text.length : closing);
    const type = valueOf(attributes, 'type') ?? 'module';
    const language = valueOf(attributes, 'lang') ?? (type.endsWith('typescript') ? 'ts' : usualLanguage);
    if (scriptType.test(type)) yield { start, end, language };
  }
}

/** The code between the two `---` at the top, then the scripts for the browser. Both are TypeScript. */
function* scriptsOfAstro(text: string): Generator<Script> {
  const [start, end = 0] =
    /^\s*(?:<!--[^]*?-->\s*)*---([^]*?)(?<=[\r\n][ \t]*)---(?![^\s<])/d.exec(text)?.indices?.[1] ?? [];
  if (start !== undefined) yield { start, end, language: 'ts' };
  yield* scriptsOf(text, end, 'ts');
}

const blank = (markup: string): string => markup.replace(/[^\r\n\u2028\u2029]+/g, (run) => ' '.repeat(run.length));

/** The scripts of a component as one program, with all else blanked, so that every offset stays as it is. */
export function codeOfComponent(file: string, text: string): { code: string; dialect: Dialect } {
  let code = '';
  let dialect: Dialect = 'jsx';
  for (const { start, end, language } of isAstro(file) ? scriptsOfAstro(text) : scriptsOf(text)) {
    const own = dialects.get(language);
    if (!own) throw new FileError(`Cannot be parsed: its script is in "${language}".`, locatorOf(text)(start));
    if (own !== 'jsx') dialect = own;
    // The tag's `>` becomes a semicolon, which keeps this script from continuing the last statement of another.
    code += `${blank(text.slice(code.length, start - 1))};${text.slice(start, end)}`;
  }
  return { code: code + blank(text.slice(code.length)), dialect };
}
