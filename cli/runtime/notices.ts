import { explain, formatLocation, isEstablished, type RuntimeFinding } from '../../runtime-tracker/engine.js';
import { tell } from '../terminal/messages.js';

const POLL_MS = 250;

/** Tells of each line once, as soon as its leak is established. Returns a function that stops it. */
export function showNotices(read: () => RuntimeFinding[], cwd: string): () => void {
  const told = new Set<string>();
  const timer = setInterval(() => {
    for (const { leak, cause, severity } of read().filter(isEstablished)) {
      const line = formatLocation(leak, cwd);
      if (!told.has(line)) tell(severity, `${line}: ${explain(cause, leak.count)}`);
      told.add(line);
    }
  }, POLL_MS);
  return () => {
    clearInterval(timer);
  };
}
