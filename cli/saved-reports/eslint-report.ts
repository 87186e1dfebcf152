import * as v from 'valibot';
import { splitLines } from '../../eslint-plugin/engine.js';
import { rulePrefix } from '../catalogue.js';
import type { LineReader } from '../files/lines.js';
import { validated } from '../files/validate.js';
import { completeFindings } from '../findings/complete.js';
import { draftOfMessage } from '../findings/eslint-message.js';
import type { Draft } from '../findings/finding.js';
import type { Problem } from '../findings/report.js';
import { fromOne, type SavedReport } from './own-report.js';

/** ESLint gives 0, or nothing, for a message about a whole file. */
const position = v.fallback(v.optional(fromOne), undefined);

const results = v.array(
  v.object({
    filePath: v.string(),
    source: v.optional(v.string()),
    output: v.optional(v.string()),
    messages: v.array(
      v.object({
        ruleId: v.nullish(v.string()),
        fatal: v.optional(v.boolean()),
        severity: v.number(),
        message: v.string(),
        line: position,
        column: position,
        endLine: position,
        endColumn: position,
      }),
    ),
  }),
);

export type EslintResults = v.InferOutput<typeof results>;

/** The output of `--format json`, or of `json-with-metadata`. Nothing for content that is meant as neither. */
export function parseEslintResults(content: unknown, name: string): EslintResults | undefined {
  const list = v.is(v.object({ results: v.array(v.unknown()) }), content) ? content.results : content;
  return Array.isArray(list) ? validated(results, list, name, 'ESLint report') : undefined;
}

/** Keeps the messages of our rules, and the files that ESLint could not parse. `localPath` is for its absolute paths. */
export function reportOfEslint(
  all: EslintResults,
  localPath: (file: string) => string,
  linesOf: LineReader,
): SavedReport {
  const drafts: Draft[] = [];
  const problems: Problem[] = [];
  const texts = new Map<string, string | undefined>();
  for (const { filePath, source, output, messages } of all) {
    const file = localPath(filePath);
    texts.set(file, output ?? source);
    for (const { ruleId, fatal, line, column, ...rest } of messages) {
      if (fatal) problems.push({ file, line, column, message: `ESLint could not check it: ${rest.message}` });
      else if (ruleId?.startsWith(rulePrefix))
        drafts.push(draftOfMessage({ ...rest, ruleId, line: line ?? 1, column: column ?? 1 }, file));
    }
  }
  const findings = completeFindings(drafts, (file) => {
    const text = texts.get(file);
    return text === undefined ? linesOf(file) : splitLines(text.replace(/^\ufeff/, ''));
  });
  const filesChecked = all.filter(({ messages }) => !messages.some(({ fatal }) => fatal)).length;
  return { findings, problems, summary: { filesChecked, processesObserved: 0, suppressed: 0 } };
}
