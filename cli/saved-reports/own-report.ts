import * as v from 'valibot';
import { packageOf } from '../files/paths.js';
import { refuseNewer, validated } from '../files/validate.js';
import type { Finding } from '../findings/finding.js';
import { reportVersion, type Coverage, type Problem } from '../findings/report.js';

/** What a merge needs of a report. The counts by rule and package are made anew. */
export interface SavedReport {
  findings: Finding[];
  problems: Problem[];
  summary: Coverage & { suppressed: number };
}

const count = v.pipe(v.number(), v.integer(), v.minValue(0));
export const fromOne = v.pipe(v.number(), v.integer(), v.minValue(1));
const file = v.pipe(v.string(), v.nonEmpty());
const location = v.object({ file, line: fromOne, column: fromOne });
const oneLine = v.pipe(v.string(), v.regex(/^.*$/, 'Expected one line'));

const observation = v.object({
  verdict: v.picklist(['leaked', 'latent', 'pile-up']),
  count,
  tasks: v.optional(v.array(v.string()), []),
  stack: v.optional(v.array(v.string()), []),
  signalMadeAt: v.optional(location),
  calledFrom: v.optional(location),
  timeline: v.optional(v.array(v.tuple([v.pipe(v.number(), v.finite()), count])), []),
});

const finding = v.object({
  rule: v.string(),
  severity: v.picklist(['error', 'warning']),
  message: v.string(),
  ...location.entries,
  endLine: v.optional(fromOne),
  endColumn: v.optional(fromOne),
  evidence: v.picklist(['static', 'runtime', 'both']),
  related: v.optional(v.array(v.object({ ...location.entries, message: v.string() }))),
  runtime: v.optional(observation),
  package: v.optional(v.string()),
  fingerprint: v.string(),
  excerpt: v.optional(v.object({ line: fromOne, column: fromOne, lines: v.array(oneLine) })),
});

const report = v.object({
  version: v.literal(reportVersion),
  findings: v.array(finding),
  problems: v.optional(v.array(v.object({ ...v.partial(location).entries, message: v.string() })), []),
  summary: v.optional(
    v.object({
      suppressed: v.optional(count, 0),
      filesChecked: v.optional(count, 0),
      processesObserved: v.optional(count, 0),
      testsWatched: v.optional(count),
      requestsWatched: v.optional(count),
      listenersSeen: v.optional(count),
    }),
    {},
  ),
});

/** Throws a `UserError` that calls the file `name`. */
export function parseOwnReport(content: unknown, name: string): SavedReport {
  refuseNewer(content, reportVersion, name, 'report');
  const { findings, problems, summary } = validated(report, content, name, 'report');
  return {
    findings: findings.map((each) => ({ ...each, package: each.package ?? packageOf(each.file) })),
    problems,
    summary,
  };
}
