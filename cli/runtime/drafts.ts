// Turns what a tracked process saw into a finding of the command line.
import { explain, shortenFrame, type RuntimeFinding } from '../../runtime-tracker/engine.js';
import { leakRule } from '../catalogue.js';
import { relativePath } from '../files/paths.js';
import type { Draft, Location } from '../findings/finding.js';

/** Its paths are relative to `cwd`. */
export function toDraft(finding: RuntimeFinding, cwd: string): Draft {
  const { leak, severity, timeline } = finding;
  const { verdict, count, tasks, stack, signalMadeAt, calledFrom } = leak;
  const locate = ({ file, line, column }: Location): Location => ({ file: relativePath(cwd, file), line, column });
  return {
    rule: leakRule,
    severity,
    message: explain(finding),
    evidence: 'runtime',
    ...locate(leak),
    runtime: {
      verdict,
      count,
      tasks,
      stack: stack.map((frame) => shortenFrame(frame, cwd)),
      ...(signalMadeAt && { signalMadeAt: locate(signalMadeAt) }),
      ...(calledFrom && { calledFrom: locate(calledFrom) }),
      timeline,
    },
  };
}
