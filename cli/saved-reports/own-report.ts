// Reads a JSON report that abortlint has written, in this version or an earlier one.
import * as v from 'valibot';
import { packageOf } from '../files/paths.js';
import { refuseNewer, validated } from '../files/validate.js';
import type { Covered } from '../findings/covered.js';
import { verdicts, type Finding } from '../findings/finding.js';
import { reportVersion, type Coverage, type Problem } from '../findings/report.js';

/** What a merge needs of a report. The counts by rule and package are made anew. */
export interface SavedReport {
  findings: Finding[];
  harmless?: Finding[];
  problems: Problem[];
  summary: Coverage & { suppressed: number; warningsHidden?: number };
  blindSpots: string[];
  covered: Covered[];
  /** How many findings ESLint's own baseline hid. */
  hiddenByEslint?: number;
}

const count = v.pipe(v.number(), v.integer(), v.minValue(0));
export const fromOne = v.pipe(v.number(), v.integer(), v.minValue(1));
const file = v.pipe(v.string(), v.nonEmpty());
const location = v.object({ file, line: fromOne, column: fromOne });
const oneLine = v.pipe(v.string(), v.regex(/^.*$/, 'Expected one line'));

const texts = v.array(v.string());

const covered = v.union([
  v.object({ files: texts, rules: v.record(v.string(), texts), despite: v.optional(v.string()) }),
  v.object({ command: v.string() }),
]);

const observation = v.object({
  verdict: v.picklist(verdicts),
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
  related: v.optional(
    v.array(
      v.object({
        ...location.entries,
        message: v.string(),
        isCause: v.optional(v.boolean()),
        function: v.optional(v.string()),
      }),
    ),
  ),
  runtime: v.optional(observation),
  package: v.optional(v.string()),
  harmless: v.optional(v.string()),
  repair: v.optional(v.picklist(['same-effect', 'stops-more'])),
  notRepaired: v.optional(v.object({ reason: v.string(), remedy: v.optional(v.string()) })),
  fingerprint: v.string(),
  needs: v.optional(texts),
  despite: v.optional(v.string()),
  excerpt: v.optional(v.object({ line: fromOne, column: fromOne, lines: v.array(oneLine) })),
});

const report = v.object({
  version: v.literal(reportVersion),
  findings: v.array(finding),
  harmless: v.optional(v.array(finding)),
  problems: v.optional(v.array(v.object({ ...v.partial(location).entries, message: v.string() })), []),
  summary: v.optional(
    v.object({
      suppressed: v.optional(count, 0),
      warningsHidden: v.optional(count),
      filesChecked: v.optional(count, 0),
      processesObserved: v.optional(count, 0),
      testsWatched: v.optional(count),
      requestsWatched: v.optional(count),
      listenersSeen: v.optional(count),
    }),
    {},
  ),
  blindSpots: v.optional(texts, []),
  covered: v.optional(v.array(covered), []),
});

/** Throws a `UserError` that calls the file `name`. */
export function parseOwnReport(content: unknown, name: string): SavedReport {
  refuseNewer(content, reportVersion, name, 'report');
  const { findings, ...rest } = validated(report, content, name, 'report');
  return { ...rest, findings: findings.map((each) => ({ ...each, package: each.package ?? packageOf(each.file) })) };
}
