import { completeFindings } from '../../cli/findings/complete.js';
import type { Draft, Finding, Observation } from '../../cli/findings/finding.js';
import { buildReport, type Problem } from '../../cli/findings/report.js';
import { splitLines } from '../../eslint-plugin/positions.js';

/** A function whose third line leaks. */
export const leak = (name = 'wait') => `export async function ${name}(job, signal) {
  signal.throwIfAborted();
  signal.addEventListener('abort', () => job.cancel());
  return job.done;
}
`;

export const read = (more: Partial<Draft> = {}): Draft => ({
  rule: 'no-leaked-listener',
  severity: 'error',
  message: 'Read.',
  file: 'a.js',
  line: 3,
  column: 3,
  endLine: more.line ?? 3,
  endColumn: 26,
  evidence: 'static',
  ...more,
});

export const seen = (more: Partial<Draft> = {}, observed: Partial<Observation> = {}): Draft => ({
  rule: 'no-leaked-listener',
  severity: 'error',
  message: 'Seen.',
  file: 'a.js',
  line: 3,
  column: 10,
  evidence: 'runtime',
  runtime: { verdict: 'pile-up', count: 10, tasks: [], stack: [], timeline: [], ...observed },
  ...more,
});

/** Findings as they would be if each of their files held `text`. */
export const findingsIn = (text: string, ...drafts: Draft[]) => completeFindings(drafts, () => splitLines(text));

export const reportOf = (findings: Finding[], problems: Problem[] = []) =>
  buildReport(findings, problems, { suppressed: 0, filesChecked: 1, processesObserved: 0 });

/** Text that tries to be more than text in each format. */
export const hostile = `</script><img src=x onerror="document.title='owned'">\x1b[2J\u202e[link](1) {0} 100%,a:b\r\n::error::forged`;

export const hostileReport = () => {
  const place = { file: `${hostile}.js`, line: 1, column: 1 };
  const draft = seen(
    { ...place, message: hostile, package: hostile, related: [{ ...place, message: hostile }] },
    { tasks: [hostile], stack: [hostile], signalMadeAt: place, timeline: [[5, 10]] },
  );
  return reportOf(findingsIn(hostile, draft), [{ ...place, message: hostile }]);
};
