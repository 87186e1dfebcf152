// The report for a terminal.
import { codeFrameColumns, type BabelCodeFrameOptions } from '@babel/code-frame';
import { groupBy } from '../../eslint-plugin/engine.js';
import { codeOf, type Finding } from '../findings/finding.js';
import type { Counts, Report } from '../findings/report.js';
import type { Paint } from '../terminal/colour.js';
import { printable } from '../terminal/printable.js';
import { wordingOf } from './advice.js';
import { describeCause, entriesOf, type Entry } from './entries.js';
import { markedSpanOf } from './excerpt.js';
import {
  describeCounts,
  describeObservation,
  explainCommandOf,
  furtherPlacesOf,
  ownCode,
  placeOf,
  verdictOf,
} from './phrases.js';
import type { Reporter } from './reporter.js';

const colours = { error: 'red', warning: 'yellow' } as const;
const framesShown = 6;

function frameOf(finding: Finding, paint: Paint): string[] {
  const { excerpt, line, severity } = finding;
  const span = markedSpanOf(finding);
  if (!excerpt || !span) return [];
  const location = { start: { line, column: span.from + 1 }, end: { line, column: span.to + 1 } };
  const options: BabelCodeFrameOptions & { startLine: number } = { startLine: excerpt.line };
  return codeFrameColumns(excerpt.lines.map(printable).join('\n'), location, options)
    .split('\n')
    .map((row) => {
      if (row.startsWith('>')) return paint(colours[severity], '>') + row.slice(1);
      const [, gutter, carets] = /^( +\|\s+)(\^+)$/.exec(row) ?? [];
      return gutter && carets ? paint('dim', gutter) + paint(colours[severity], carets) : paint('dim', row);
    });
}

function observationOf({ runtime }: Finding, paint: Paint): string[] {
  if (!runtime) return [];
  const stack = runtime.stack.slice(0, framesShown).map((frame) => `  at ${printable(frame.replace(/^\s*at /, ''))}`);
  return [printable(describeObservation(runtime)), ...stack.map((frame) => paint('dim', frame))];
}

function causeOf(entry: Entry, paint: Paint): string[] {
  const sentence = describeCause(entry);
  const others = entry.sameCause.map(
    (each) => `  ${paint('cyan', printable(placeOf(each)))}  ${printable(codeOf(each) ?? '')}`,
  );
  return sentence === undefined ? [] : [printable(sentence), ...others];
}

const headOf = (finding: Finding, paint: Paint): string =>
  `${paint(colours[finding.severity], finding.severity)}  ${paint('bold', printable(finding.rule))}  ${printable(placeOf(finding))}`;

function detailsOf(entry: Entry, frame: string[], paint: Paint): string[] {
  const { finding } = entry;
  const { problem, repair, advice } = wordingOf(finding);
  return [
    ...problem.flatMap((sentences) => sentences.split('\n')).map(printable),
    ...(frame.length > 0 ? ['', ...frame, ''] : []),
    ...furtherPlacesOf(finding).map(
      (place) => `${paint('cyan', printable(placeOf(place)))}  ${printable(place.message)}`,
    ),
    ...observationOf(finding, paint),
    ...causeOf(entry, paint),
    ...(repair ? [printable(repair)] : []),
    ...(advice ? [`${paint('green', 'What to do:')} ${printable(advice)}`] : []),
  ];
}

const indented = (lines: string[]): string[] => lines.map((line) => line && `  ${line}`);

function describe(entry: Entry, paint: Paint): string[] {
  const others = entry.sameLine.flatMap((finding) => [
    `On the same line: ${headOf(finding, paint)}`,
    ...indented(detailsOf({ finding, sameLine: [], sameCause: [] }, [], paint)),
  ]);
  const details = [...detailsOf(entry, frameOf(entry.finding, paint), paint), ...others];
  return indented([headOf(entry.finding, paint), ...indented(details), '']);
}

function describeFile([file, entries]: [string, Entry[]], paint: Paint): string[] {
  const dependency = entries[0]?.finding.package;
  const head =
    paint('underline', printable(file)) + (dependency ? ` (in the dependency ${printable(dependency)})` : '');
  return [head, ...entries.flatMap((entry) => describe(entry, paint))];
}

function table(title: string, rows: [string, Counts][], paint: Paint): string[] {
  const width = rows.reduce((widest, [name]) => Math.max(widest, name.length), 0);
  const lines = rows.map(([name, counts]) => `  ${printable(name).padEnd(width)}  ${describeCounts(counts) || 'none'}`);
  return [paint('bold', title), ...lines, ''];
}

function summaryOf(report: Report, paint: Paint): string[] {
  const { errors, warnings, byRule, byPackage } = report.summary;
  const command = Object.keys(byRule).map(explainCommandOf).find(Boolean);
  const packages = Object.entries(byPackage);
  const colour =
    errors > 0 || report.problems.length > 0 ? 'red' : warnings > 0 || report.blindSpots ? 'yellow' : 'green';
  return [
    ...(errors + warnings > 1 ? table('By rule', Object.entries(byRule), paint) : []),
    ...(packages.length > 0 ? table('By package', [[ownCode, report.summary.ownCode], ...packages], paint) : []),
    ...(command ? [paint('dim', `To read more about a rule, run: ${command}`)] : []),
    paint(colour, verdictOf(report)),
  ];
}

export const text: Reporter = (report, { paint }) => {
  const files = [...groupBy(entriesOf(report.findings), ({ finding }) => finding.file)];
  return `${[...files.flatMap((file) => describeFile(file, paint)), ...summaryOf(report, paint)].join('\n')}\n`;
};
