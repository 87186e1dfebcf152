// Tells of each leak as soon as it is established, while the command still runs.
import {
  explain,
  formatLocation,
  isEstablished,
  WITHDRAWN,
  type RuntimeFinding,
} from '../../runtime-tracker/engine.js';
import { tell } from '../terminal/messages.js';

const POLL_MS = 250;

/** Returns a function that stops it, and takes back the notices that are not among the final findings. */
export function showNotices(read: () => RuntimeFinding[], cwd: string): (final: RuntimeFinding[]) => void {
  const told = new Set<string>();
  const timer = setInterval(() => {
    for (const finding of read().filter(isEstablished)) {
      const line = formatLocation(finding.leak, cwd);
      if (!told.has(line)) tell(finding.severity, `${line}: ${explain(finding)}`);
      told.add(line);
    }
  }, POLL_MS).unref();
  return (final) => {
    clearInterval(timer);
    for (const { leak } of final) told.delete(formatLocation(leak, cwd));
    for (const line of told) tell('note', `${line}: ${WITHDRAWN}`);
  };
}
