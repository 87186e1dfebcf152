import { explain, shortenFrame, type RuntimeFinding } from '../../runtime-tracker/engine.js';
import { leakRule } from '../catalogue.js';
import { relativePath } from '../files/paths.js';
import type { Draft, Location } from '../findings/finding.js';

/** What a process saw, as a finding with paths relative to `cwd`. */
export function toDraft({ leak, cause, severity, timeline }: RuntimeFinding, cwd: string): Draft {
  const { verdict, count, tasks, stack, signalMadeAt, calledFrom } = leak;
  const locate = ({ file, line, column }: Location): Location => ({ file: relativePath(cwd, file), line, column });
  return {
    rule: leakRule,
    severity,
    message: explain(cause, count),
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
