// Reads ESLint's JSON output as a report of ours.
import * as v from 'valibot';
import { splitLines } from '../../eslint-plugin/engine.js';
import { catalogue, rulePrefix } from '../catalogue.js';
import type { LineReader } from '../files/lines.js';
import { validated } from '../files/validate.js';
import { completeFindings } from '../findings/complete.js';
import { draftOfMessage } from '../findings/eslint-message.js';
import type { Draft } from '../findings/finding.js';
import type { Problem } from '../findings/report.js';
import { fromOne, type SavedReport } from './own-report.js';

/** ESLint gives 0, or nothing, for a message about a whole file. */
const position = v.fallback(v.optional(fromOne), undefined);

const message = v.object({
  ruleId: v.nullish(v.string()),
  messageId: v.nullish(v.string()),
  fatal: v.optional(v.boolean()),
  severity: v.number(),
  message: v.string(),
  line: position,
  column: position,
  endLine: position,
  endColumn: position,
  /** Of a suppressed message: `directive` for a comment, and `file` for ESLint's bulk suppressions. */
  suppressions: v.optional(v.array(v.object({ kind: v.string() })), []),
});

const results = v.array(
  v.object({
    filePath: v.string(),
    source: v.optional(v.string()),
    output: v.optional(v.string()),
    messages: v.array(message),
    suppressedMessages: v.optional(v.array(message), []),
  }),
);

export type EslintResults = v.InferOutput<typeof results>;

/** The output of `--format json`, or of `json-with-metadata`. Nothing for content that is meant as neither. */
export function parseEslintResults(content: unknown, name: string): EslintResults | undefined {
  const list = v.is(v.object({ results: v.array(v.unknown()) }), content) ? content.results : content;
  return Array.isArray(list) ? validated(results, list, name, 'ESLint report') : undefined;
}

/**
 * Gives the name of our rule that a message comes from. A config may register the plugin under any key, so a key is
 * known by a message that has both the name of one of our rules and one of that rule's message ids.
 */
function ruleFinderFor(all: EslintResults): (ruleId: string | null | undefined) => string | undefined {
  const split = (ruleId: string | null | undefined): string[] => /^(.+\/)([^/]+)$/.exec(ruleId ?? '')?.slice(1) ?? [];
  const prefixes = new Set([rulePrefix]);
  for (const { ruleId, messageId } of all.flatMap((each) => [...each.messages, ...each.suppressedMessages])) {
    const [prefix = '', name = ''] = split(ruleId);
    const known = catalogue.get(name)?.meta.messages;
    if (known && (!messageId || messageId in known)) prefixes.add(prefix);
  }
  return (ruleId) => {
    const [prefix = '', name] = split(ruleId);
    return prefixes.has(prefix) ? name : undefined;
  };
}

/** Keeps the messages of our rules, and the files that ESLint could not parse. `localPath` is for its absolute paths. */
export function reportOfEslint(
  all: EslintResults,
  localPath: (file: string) => string,
  linesOf: LineReader,
): SavedReport {
  const ruleOf = ruleFinderFor(all);
  const drafts: Draft[] = [];
  const problems: Problem[] = [];
  const texts = new Map<string, string | undefined>();
  for (const { filePath, source, output, messages } of all) {
    const file = localPath(filePath);
    texts.set(file, output ?? source);
    for (const { ruleId, fatal, line, column, ...rest } of messages) {
      const rule = ruleOf(ruleId);
      if (fatal) problems.push({ file, line, column, message: `ESLint could not check it: ${rest.message}` });
      else if (rule !== undefined)
        drafts.push(draftOfMessage({ ...rest, ruleId: rule, line: line ?? 1, column: column ?? 1 }, file));
    }
  }
  const findings = completeFindings(drafts, (file) => {
    const text = texts.get(file);
    return text === undefined ? linesOf(file) : splitLines(text.replace(/^\ufeff/, ''));
  });
  // ESLint also lists a file that it was given and ignores, with a warning of no rule.
  const wasChecked = ({ messages }: EslintResults[number]): boolean =>
    !messages.some(({ fatal, ruleId, message }) => fatal === true || (!ruleId && message.startsWith('File ignored')));
  const files = all.filter(wasChecked).map(({ filePath }) => localPath(filePath));
  const hiddenByEslint = all
    .flatMap(({ suppressedMessages }) => suppressedMessages)
    .filter(({ ruleId, suppressions }) => ruleOf(ruleId) && suppressions.some(({ kind }) => kind === 'file')).length;
  const summary = { filesChecked: files.length, processesObserved: 0, suppressed: 0 };
  // ESLint does not say which rules ran, or whether they had types.
  return { findings, problems, summary, blindSpots: [], covered: [{ files, rules: {} }], hiddenByEslint };
}
