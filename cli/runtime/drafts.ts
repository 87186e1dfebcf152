// Turns what a tracked process saw into a finding of the command line.
import { explain, severalCallers, shortenFrame, type RuntimeFinding } from '../../runtime-tracker/engine.js';
import { leakRule, workRule } from '../catalogue.js';
import { relativePath } from '../files/paths.js';
import type { Draft, Location } from '../findings/finding.js';

/** Its paths are relative to `cwd`. */
export function toDraft(finding: RuntimeFinding, cwd: string): Draft {
  const { leak, cause, severity, timeline, work } = finding;
  const { verdict, count, tasks, stack, signalMadeAt, calledFrom } = leak;
  const locate = ({ file, line, column }: Location): Location => ({ file: relativePath(cwd, file), line, column });
  const related = [
    ...(work?.abortedAt ? [{ ...locate(work.abortedAt), message: 'The signal was aborted here.' }] : []),
    ...severalCallers(finding).map((caller) => ({
      ...locate(caller),
      message: `${caller.count} of the listeners ${caller.count === 1 ? 'comes' : 'come'} from this call.`,
    })),
  ];
  return {
    rule: work ? workRule : leakRule,
    severity,
    message: explain(finding),
    evidence: 'runtime',
    ...locate(leak),
    ...(related.length > 0 && { related }),
    runtime: {
      verdict: cause === 'running' || cause === 'restarted' ? cause : verdict,
      count,
      tasks,
      stack: stack.map((frame) => shortenFrame(frame, cwd)),
      ...(signalMadeAt && { signalMadeAt: locate(signalMadeAt) }),
      ...(calledFrom && { calledFrom: locate(calledFrom) }),
      timeline,
    },
  };
}
