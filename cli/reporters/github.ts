// Workflow commands, which GitHub Actions shows as annotations.
import type { Finding } from '../findings/finding.js';
import { printable } from '../terminal/printable.js';
import { wordingOf } from './advice.js';
import { describeObservation, explainCommandOf, furtherPlacesOf, placeOf, verdictOf } from './phrases.js';
import type { Reporter } from './reporter.js';

/** Of errors, and again of warnings. The rest are only in the log. */
const shownPerStep = 10;

/** A line break could otherwise start a workflow command of its own. */
const escapeData = (text: string): string => printable(text.replace(/[%\r\n]/g, encodeURIComponent));
const escapeProperty = (text: string): string => escapeData(text).replace(/[:,]/g, encodeURIComponent);

function command(name: string, properties: Record<string, string | number | undefined>, message: string): string {
  const pairs = Object.entries(properties).flatMap(([key, value]) =>
    value === undefined ? [] : `${key}=${escapeProperty(String(value))}`,
  );
  return `::${name} ${pairs.join(',')}::${escapeData(message)}`;
}

function annotationOf(finding: Finding, file: string): string {
  const { severity, rule, line, column, endLine, endColumn, runtime } = finding;
  const { problem, repair, advice } = wordingOf(finding);
  const details = [
    ...problem,
    ...furtherPlacesOf(finding).map((place) => `${placeOf(place)}: ${place.message}`),
    runtime && describeObservation(runtime),
    repair,
    advice,
    explainCommandOf(rule)?.replace(/^/, 'To read more, run: '),
  ];
  // GitHub takes columns only for an annotation of one line.
  const span = endLine === undefined || endLine === line ? { col: column, endColumn } : { endLine };
  return command(severity, { file, line, ...span, title: `abortlint: ${rule}` }, details.filter(Boolean).join('\n'));
}

export const github: Reporter = (report, { inRepository }) => {
  const findings = report.findings.map((finding) => annotationOf(finding, inRepository(finding.file)));
  const problems = report.problems.map(({ file, line, column, message }) =>
    command('error', { file: file && inRepository(file), line, col: column, title: 'abortlint: incomplete' }, message),
  );
  const { errors, warnings } = report.summary;
  const hidden = Math.max(0, errors + problems.length - shownPerStep) + Math.max(0, warnings - shownPerStep);
  const overflow = `GitHub shows only ${shownPerStep} errors and ${shownPerStep} warnings for a step. The log of this step has ${hidden} more.`;
  // Notices have an allowance of their own, so these take no finding's place.
  const notices = [...(report.blindSpots ?? []), ...(hidden > 0 ? [overflow] : [])].map((text) =>
    command('notice', { title: 'abortlint' }, text),
  );
  return `${[...notices, ...problems, ...findings, verdictOf(report)].join('\n')}\n`;
};
