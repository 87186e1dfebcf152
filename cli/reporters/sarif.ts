// SARIF 2.1.0, with what GitHub code scanning reads.
import type * as Sarif from 'sarif';
import { version } from '../../eslint-plugin/engine.js';
import { docsOf, ruleNames } from '../catalogue.js';
import type { Finding, Related } from '../findings/finding.js';
import type { Problem } from '../findings/report.js';
import { readPage, withoutLocalLinks } from '../rule-pages.js';
import { counted } from '../wording.js';
import { wordingOf } from './advice.js';
import { json } from './json.js';
import { describeObservation, describeProblem, furtherPlacesOf } from './phrases.js';
import type { Reporter, Surroundings } from './reporter.js';

type Span = Partial<Pick<Finding, 'line' | 'column' | 'endLine' | 'endColumn'>> & { file: string };

/** GitHub shows the gravest of so many results, and refuses a file that has more than it takes. */
const [resultsShown, resultsTaken] = [5000, 25_000];

/** In a SARIF message a brace starts a placeholder, so every one that is meant as text is doubled (3.11.5). */
const withBracesDoubled = (text: string): string => text.replace(/[{}]/g, '$&$&');
const withBracketsEscaped = (text: string): string => text.replace(/[\\[\]]/g, '\\$&');

/** `[text](target)` would be a link. */
const literal = (text: string): string => withBracesDoubled(text.includes('](') ? withBracketsEscaped(text) : text);

function locationOf(span: Span, { inRepository }: Surroundings): Sarif.Location {
  const { file, line, column, endLine, endColumn } = span;
  // The round trip through bytes mends a lone surrogate, on which `encodeURIComponent` throws.
  const uri = Buffer.from(inRepository(file)).toString().split('/').map(encodeURIComponent).join('/');
  const region = line === undefined ? undefined : { startLine: line, startColumn: column, endLine, endColumn };
  return { physicalLocation: { artifactLocation: { uri, uriBaseId: '%SRCROOT%' }, region } };
}

function pageIfReadable(id: string, url = ''): string | undefined {
  try {
    return readPage(id, new URL(url));
  } catch {
    return undefined;
  }
}

function ruleOf(id: string): Sarif.ReportingDescriptor {
  const docs = docsOf(id);
  if (!docs) return { id };
  const text = `${docs.description.replace(/\.?$/, '.')} ${docs.advice}`;
  const page = pageIfReadable(id, docs.url);
  return {
    id,
    shortDescription: { text: docs.description },
    fullDescription: { text },
    help: { text, markdown: page ? withoutLocalLinks(page) : text },
    defaultConfiguration: { level: docs.severity },
    properties: { tags: ['reliability', 'cancellation'], 'problem.severity': docs.severity },
  };
}

function resultOf(finding: Finding, ruleIndex: number, surroundings: Surroundings): Sarif.Result {
  const { rule, severity, fingerprint, evidence, runtime, related = [] } = finding;
  const locate = (place: Related): Sarif.Location => ({
    ...locationOf(place, surroundings),
    message: { text: literal(place.message) },
  });
  const places = furtherPlacesOf(finding);
  // Code scanning shows a related location only where the message links to it.
  const links = places.map(
    (place, index) => `[${withBracesDoubled(withBracketsEscaped(place.message))}](${index + 1})`,
  );
  const { problem, repair, advice } = wordingOf(finding);
  const said = [...problem, runtime && describeObservation(runtime), repair, advice].filter(Boolean).join('\n');
  const chain = [{ ...finding, message: 'The finding is here.' }, ...related].map((place) => ({
    location: locate(place),
  }));
  return {
    ruleId: rule,
    ruleIndex,
    level: severity,
    message: { text: [literal(said), ...links].join('\n') },
    locations: [locationOf(finding, surroundings)],
    relatedLocations:
      places.length > 0 ? places.map((place, index) => ({ id: index + 1, ...locate(place) })) : undefined,
    codeFlows: related.length > 1 ? [{ threadFlows: [{ locations: chain }] }] : undefined,
    partialFingerprints: { 'abortlint/v1': fingerprint },
    occurrenceCount: runtime && runtime.count > 0 ? runtime.count : undefined,
    properties: { evidence, package: finding.package },
  };
}

function notificationOf(problem: Problem, surroundings: Surroundings): Sarif.Notification {
  const { file } = problem;
  const locations = file === undefined ? undefined : [locationOf({ ...problem, file }, surroundings)];
  return { level: 'error', message: { text: literal(describeProblem(problem)) }, locations };
}

/** What a reader of code scanning would otherwise not know to be missing. */
export function describeOverflow(count: number): string | undefined {
  if (count <= resultsShown) return undefined;
  const cut =
    count > resultsTaken
      ? ` It refuses more than ${counted(resultsTaken, 'result')}, so the rest are left out of this file.`
      : '';
  return `There are ${counted(count, 'finding')}, and GitHub code scanning shows only the ${counted(resultsShown, 'result')} that are most severe.${cut}`;
}

export const sarif: Reporter = ({ findings: all, problems, blindSpots = [] }, surroundings) => {
  const errorsFirst = (): Finding[] =>
    all.toSorted((a, b) => Number(b.severity === 'error') - Number(a.severity === 'error'));
  const findings = all.length > resultsTaken ? errorsFirst().slice(0, resultsTaken) : all;
  const warnings = [...blindSpots, describeOverflow(all.length) ?? []].flat();
  const ids = [...new Set([...ruleNames, ...findings.map(({ rule }) => rule)])];
  const run: Sarif.Run = {
    tool: { driver: { name: 'abortlint', version, semanticVersion: version, rules: ids.map(ruleOf) } },
    invocations: [
      {
        executionSuccessful: problems.length === 0,
        toolExecutionNotifications: [
          ...problems.map((problem) => notificationOf(problem, surroundings)),
          ...warnings.map((text): Sarif.Notification => ({ level: 'warning', message: { text: literal(text) } })),
        ],
      },
    ],
    columnKind: 'utf16CodeUnits',
    results: findings.map((finding) => resultOf(finding, ids.indexOf(finding.rule), surroundings)),
  };
  const log: Sarif.Log = { $schema: 'https://json.schemastore.org/sarif-2.1.0.json', version: '2.1.0', runs: [run] };
  return json(log);
};
