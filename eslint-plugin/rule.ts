import type { TSESLint } from '@typescript-eslint/utils';
import type { JSONSchema4 } from '@typescript-eslint/utils/json-schema';
import { whyAside } from './analysis/model/side-files.js';
import { isInTestDouble } from './analysis/model/test-code.js';
import { perFile } from './analysis/syntax/cache.js';
import type { Source } from './analysis/syntax/source.js';
import type { Node, Range } from './analysis/syntax/tree.js';
import { problemsToReport } from './hidden.js';
import { packageRoot } from './manifest.js';
import { sourceOf } from './relevance.js';
import type { Repair } from './repairs/suggestion.js';
import { report } from './report.js';
import { wordsFor } from './rules/evidence.js';
import { defaultSettings, parseSettings, type Settings } from './settings.js';

export interface Edit {
  range: Range;
  text: string;
}

export interface Wording<Id extends string> {
  messageId: Id;
  data?: Record<string, string | number>;
}

/** What a rule has to say about one place. */
export interface Problem<Id extends string> extends Wording<Id> {
  range: Range;
  /** Further places, for a host that can show them. `source` is needed only for a node of another file. `isCause` marks the place at which several findings are mended at once. */
  related?: { source?: Source; node: Node; message: string; isCause?: true }[];
  /** A sentence on why the fault does no harm as the project uses it. Such a finding is listed only on request. */
  harmless?: string;
  /** The nodes by which another rule can tell that it has found the same mistake. See `yieldsTo`. */
  about?: Node[];
  /** Worked out only for a finding that is shown. */
  repair?: () => Repair<Id>;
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
  /** Whether the rule may find something in a text that names no signal. */
  alsoReads?: (text: string) => boolean;
  /** The rules that explain a mistake better. Where one of them runs too, and finds it, this rule does not report it. */
  yieldsTo?: string[];
  options?: { properties: Record<keyof Options, JSONSchema4>; defaults: Options };
  check(source: Source, given: { options: Options; settings: Settings }): Problem<NoInfer<Id>>[];
}

export type Rule<Id extends string = string> = TSESLint.RuleModule<Id, [object?], Docs> & {
  name: string;
  alsoReads?: (text: string) => boolean;
};

const parsed = new WeakMap<object, Settings>();

/** The same object for every file of a config, so that what is worked out from it is worked out once. */
function settingsOf({ abortlint: given }: Record<string, unknown>): Settings {
  if (given === undefined || given === null) return defaultSettings;
  const settings = parsed.get(given) ?? parseSettings(given, 'settings.abortlint');
  parsed.set(given, settings);
  return settings;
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

const harmlessOption: JSONSchema4 = {
  type: 'boolean',
  description: 'Also report what is true but does no harm as the project stands.',
};

/** Makes an ESLint rule of a function from a file to its problems. */
export function defineRule<Id extends string, Options extends object = object>(
  definition: Definition<Id, Options>,
): Rule<Id> {
  const { name, messages, hasSuggestions, alsoReads, options, yieldsTo = [] } = definition;
  const { description, advice, preset, severity, strictSeverity } = definition;
  const strictOptions = { ...definition.strictOptions, harmless: true };
  const defaults = { ...options?.defaults, harmless: false };
  const properties = { ...options?.properties, harmless: harmlessOption };
  // The project has no web address, so a rule points at the page that was installed with it.
  const url = new URL(`docs/rules/${name}.md`, packageRoot).href;
  return {
    name,
    alsoReads,
    meta: {
      type: 'problem',
      docs: { description, advice, preset, severity, strictSeverity, strictOptions, url },
      messages,
      hasSuggestions,
      schema: [{ type: 'object', properties, additionalProperties: false }],
      defaultOptions: [defaults],
    },
    create(context) {
      const settings = settingsOf(context.settings);
      const source = sourceOf(context, settings, alsoReads);
      if (!source) return {};
      const given = { options: { ...defaults, ...context.options[0] } as Options & { harmless: boolean }, settings };
      let found: Problem<Id>[] | undefined;
      const problems = (): Problem<Id>[] => (found ??= definition.check(source, given));
      enrol(source, name, problems);
      const own = (): Problem<Id>[] =>
        problems()
          .filter((problem) => !isInTestDouble(source, problem.range[0]) && !isReportedBy(source, yieldsTo, problem))
          .map((problem) => {
            // The command line runs the linter from each file's own folder.
            const cwd = source.services.abortlint ? process.cwd() : context.cwd;
            return { ...problem, harmless: problem.harmless ?? wordsFor(whyAside(source.filename, cwd)) };
          });
      return {
        // By the end of the walk every node has its `parent`, whatever the host.
        'Program:exit'() {
          running(source).hasBegun = true;
          // The command line counts the harmless ones, so it gets them all.
          const wantsHarmless = given.options.harmless || source.services.abortlint !== undefined;
          for (const problem of problemsToReport(context, source, { rule: name, wantsHarmless }, own()))
            report(context, name, source, problem);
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
