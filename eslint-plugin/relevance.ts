import type { TSESLint } from '@typescript-eslint/utils';
import { cuesIn } from './analysis/model/signals/cues.js';
import { mayOfferSignals } from './analysis/model/signals/offered.js';
import { createSource, type Services, type Source } from './analysis/syntax/source.js';
import type { Settings } from './settings.js';

/** Whether a text may use a known API: it has its module or, for one that is not imported, its last name. */
export const isNamedIn = (text: string, { module, name }: { module: string; name: string }): boolean =>
  text.includes(
    module === '*' || module === 'globalThis' ? name.slice(name.lastIndexOf('.') + 1) : module.replace(/^node:/, ''),
  );

/** The ways in which a file with no types shows a `Request` or a fetch event among its parameters. */
const requestHandler =
  /[:{]\s*((Next)?Request|FetchEvent)\b|Deno\.serve|['"]fetch['"]|onfetch|\b(fetch|GET|POST|PUT|PATCH|DELETE|HEAD)\b[^;)]{0,80}\breq/;

let last = { text: '', namesSignals: false, retriesFetch: false };

/** Each rule asks about the same text in turn. Most texts are done with after one quick search. */
function signsIn(text: string): typeof last {
  if (last.text === text) return last;
  const isWorthReading = /abort|signal|fetch/i.test(text);
  return (last = {
    text,
    namesSignals: isWorthReading && /abort|signal/i.test(text),
    retriesFetch: isWorthReading && text.includes('fetch(') && /retr[yi]|attempt/i.test(text),
  });
}

/**
 * A signal that is never named can be among the options of a `fetch` that is tried again, or be given to one of the
 * user's known APIs, or be that of a request, which an option makes count.
 */
function mayHaveUnnamedSignals(text: string, options: object | undefined, knownApis: Settings['knownApis']): boolean {
  if (signsIn(text).retriesFetch || knownApis.some((row) => isNamedIn(text, row))) return true;
  return (
    options !== undefined &&
    Reflect.get(options, 'requestSignals') === true &&
    ((/Request|[Ff]etch|Deno\.|\breq(\W.|uest)/.test(text) && requestHandler.test(text)) || mayOfferSignals(text))
  );
}

/** Whether the rules can find anything in a file that has no types. */
export const mayHaveSignals = (
  text: string,
  options: object | undefined,
  knownApis: Settings['knownApis'] = [],
): boolean => signsIn(text).namesSignals || mayHaveUnnamedSignals(text, options, knownApis);

/**
 * When `CI` is set, typescript-eslint answers a second parse of a file, as after a fix, with a program of that file
 * alone. It resolves no import and has no `AbortSignal`, and its checker can throw, so the file is read without types.
 */
const withUsableTypes = (services: Services = {}): Services =>
  services.program?.getCompilerOptions().noResolve && !services.abortlint ? {} : services;

/** Nothing for a file in which a rule can find nothing. Types can reveal a signal that is never named. */
export function sourceOf(
  {
    sourceCode,
    filename,
    options,
  }: Pick<TSESLint.RuleContext<string, [object?]>, 'sourceCode' | 'filename' | 'options'>,
  settings: Settings,
  alsoReads?: (text: string) => boolean,
): Source | undefined {
  const { text, ast, scopeManager } = sourceCode;
  const services = withUsableTypes(sourceCode.parserServices);
  const open = (): Source | undefined =>
    scopeManager ? createSource({ filename, text, ast, scopeManager, services }) : undefined;
  if (services.program) return open();
  const source = signsIn(text).namesSignals ? open() : undefined;
  if (source && cuesIn(source).length > 0) return source;
  return mayHaveUnnamedSignals(text, options[0], settings.knownApis) || alsoReads?.(text) ? open() : undefined;
}
