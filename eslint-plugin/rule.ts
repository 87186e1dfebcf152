import type { TSESLint } from '@typescript-eslint/utils';
import type { JSONSchema4 } from '@typescript-eslint/utils/json-schema';
import { cuesIn } from './analysis/model/signals/cues.js';
import { isInTestDouble } from './analysis/model/test-code.js';
import { perFile } from './analysis/syntax/cache.js';
import { createSource, type Services, type Source } from './analysis/syntax/source.js';
import { positionOf } from './analysis/syntax/text.js';
import type { Node, Range } from './analysis/syntax/tree.js';
import { isHidden } from './directives.js';
import { packageRoot } from './manifest.js';
import { mayHaveSignals, mayHaveUnnamedSignals } from './relevance.js';
import { defaultSettings, parseSettings, type Settings } from './settings.js';

export interface Edit {
  range: Range;
  text: string;
}

interface Wording<Id extends string> {
  messageId: Id;
  data?: Record<string, string | number>;
}

/** What a rule has to say about one place. */
export interface Problem<Id extends string> extends Wording<Id> {
  range: Range;
  /** Further places, for a host that can show them. `source` is needed only for a node of another file. */
  related?: { source?: Source; node: Node; message: string }[];
  /** A sentence on why the fault does no harm as the project uses it. A host that can then makes the finding a warning. */
  harmlessToday?: string;
  /** The nodes by which another rule can tell that it has found the same mistake. See `yieldsTo`. */
  about?: Node[];
  /** The best first: `--fix-suggestions` applies that one. */
  suggestions?: (Wording<Id> & { edits: Edit[] })[];
}

export interface Docs {
  description: string;
  /** One sentence on what to do. */
  advice: string;
  /** The smallest set of rules that has this one. */
  preset: 'recommended' | 'strict';
  severity: 'error' | 'warning';
  /** The severity in `strict`, where it differs. */
  strictSeverity?: 'error' | 'off';
  /** The options that `strict` sets. */
  strictOptions?: object;
}

interface Definition<Id extends string, Options extends object> extends Docs {
  name: string;
  messages: Record<Id, string>;
  hasSuggestions?: true;
  /** The rules that explain a mistake better. Where one of them runs too, and finds it, this rule does not report it. */
  yieldsTo?: string[];
  options?: { properties: Record<keyof Options, JSONSchema4>; defaults: Options };
  check(source: Source, given: { options: Options; settings: Settings }): Problem<NoInfer<Id>>[];
}

export type Rule<Id extends string = string> = TSESLint.RuleModule<Id, [object?], Docs> & { name: string };

const parsed = new WeakMap<object, Settings>();

/** The same object for every file of a config, so that what is worked out from it is worked out once. */
function settingsOf({ abortlint: given }: Record<string, unknown>): Settings {
  if (given === undefined || given === null) return defaultSettings;
  const settings = parsed.get(given) ?? parseSettings(given, 'settings.abortlint');
  parsed.set(given, settings);
  return settings;
}

/**
 * When `CI` is set, typescript-eslint answers a second parse of a file, as after a fix, with a program of that file
 * alone. It resolves no import and has no `AbortSignal`, and its checker can throw, so the file is read without types.
 */
const withUsableTypes = (services: Services = {}): Services =>
  services.program?.getCompilerOptions().noResolve && !services.abortlint ? {} : services;

/** Nothing for a file in which a rule can find nothing. Types can reveal a signal that is never named. */
function sourceOf(
  {
    sourceCode,
    filename,
    options,
  }: Pick<TSESLint.RuleContext<string, [object?]>, 'sourceCode' | 'filename' | 'options'>,
  settings: Settings,
): Source | undefined {
  const { text, ast, scopeManager } = sourceCode;
  const services = withUsableTypes(sourceCode.parserServices);
  const matters = Boolean(services.program) || mayHaveSignals(text, options[0], settings.knownApis);
  const source = matters && scopeManager ? createSource({ filename, text, ast, scopeManager, services }) : undefined;
  const isNamedOnlyInComments = source && !services.program && cuesIn(source).length === 0;
  return isNamedOnlyInComments && !mayHaveUnnamedSignals(text, options[0], settings.knownApis) ? undefined : source;
}

function report<Id extends string>(
  context: TSESLint.RuleContext<Id, [object?]>,
  rule: string,
  source: Source,
  problem: Problem<Id>,
): void {
  const { range, related, suggestions, messageId, data } = problem;
  const [start, end] = [positionOf(source, range[0]), positionOf(source, range[1])];
  context.report({
    messageId,
    data,
    loc: { start: { ...start, column: start.column - 1 }, end: { ...end, column: end.column - 1 } },
    suggest: suggestions?.map(({ edits, ...suggestion }) => ({
      ...suggestion,
      fix: (fixer) => edits.map((edit) => fixer.replaceTextRange(edit.range, edit.text)),
    })),
  });
  if (problem.harmlessToday) source.services.abortlint?.lower({ rule, ...start }, problem.harmlessToday);
  if (!related?.length) return;
  const places = related.map(({ source: its = source, node, message }) => ({
    file: its.filename,
    ...positionOf(its, node.range[0]),
    message,
  }));
  source.services.abortlint?.relate({ rule, ...start }, places);
}

/** The rules that run on a file, each with the means to get its problems. A linter sets all of them up before any runs. */
const running = perFile(() => ({ rules: new Map<string, () => Problem<string>[]>(), hasBegun: false }));

function enrol(source: Source, rule: string, problems: () => Problem<string>[]): void {
  const run = running(source);
  // The same tree may be linted again, with other rules.
  if (run.hasBegun) run.rules.clear();
  run.hasBegun = false;
  run.rules.set(rule, problems);
}

function isReportedBy(source: Source, rules: string[], { about = [] }: Problem<string>): boolean {
  const isSame = (other: Problem<string>): boolean => other.about?.some((node) => about.includes(node)) ?? false;
  return about.length > 0 && rules.some((rule) => running(source).rules.get(rule)?.().some(isSame));
}

/** Makes an ESLint rule of a function from a file to its problems. */
export function defineRule<Id extends string, Options extends object = object>(
  definition: Definition<Id, Options>,
): Rule<Id> {
  const { name, messages, hasSuggestions, options, yieldsTo = [] } = definition;
  const { description, advice, preset, severity, strictSeverity, strictOptions } = definition;
  // The project has no web address, so a rule points at the page that was installed with it.
  const url = new URL(`docs/rules/${name}.md`, packageRoot).href;
  return {
    name,
    meta: {
      type: 'problem',
      docs: { description, advice, preset, severity, strictSeverity, strictOptions, url },
      messages,
      hasSuggestions,
      schema: options ? [{ type: 'object', properties: options.properties, additionalProperties: false }] : [],
      defaultOptions: options && [options.defaults],
    },
    create(context) {
      const settings = settingsOf(context.settings);
      const source = sourceOf(context, settings);
      if (!source) return {};
      const given = { options: { ...options?.defaults, ...context.options[0] } as Options, settings };
      let found: Problem<Id>[] | undefined;
      const problems = (): Problem<Id>[] => (found ??= definition.check(source, given));
      enrol(source, name, problems);
      return {
        // By the end of the walk every node has its `parent`, whatever the host.
        'Program:exit'() {
          running(source).hasBegun = true;
          for (const problem of problems()) {
            const [start] = problem.range;
            if (isInTestDouble(source, start) || isReportedBy(source, yieldsTo, problem)) continue;
            if (!isHidden(source, name, start)) report(context, name, source, problem);
          }
        },
      };
    },
  };
}

/** How a preset has a rule. */
export function severityIn(preset: Docs['preset'], docs: Docs): Docs['severity'] | 'off' {
  if (preset === 'strict') return docs.strictSeverity ?? docs.severity;
  return docs.preset === 'recommended' ? docs.severity : 'off';
}
