import { now } from '../core/clock.js';
import type { Leak } from '../types.js';
import type { Journal } from './journal.js';
import { addLeaks, lineOf } from './leak.js';
import { causeOf } from './messages.js';
import { extendTimeline, type RuntimeFinding } from './findings.js';

/** Adds up the leaks of one task after another, and keeps a journal up to date with the sums. */
export function createTotals(journal: Journal): (leaks: Leak[], failOnLatent: boolean) => void {
  const findings = new Map<string, RuntimeFinding>();
  return (leaks, failOnLatent) => {
    if (leaks.length === 0) return;
    for (const latest of leaks) {
      const key = `${latest.verdict} ${lineOf(latest)}`;
      const earlier = findings.get(key);
      const leak = earlier ? addLeaks(earlier.leak, latest) : latest;
      findings.set(key, {
        leak,
        cause: causeOf(leak),
        severity: leak.verdict === 'latent' && !failOnLatent ? 'warning' : 'error',
        timeline: extendTimeline(earlier?.timeline ?? [[0, 0]], now(), leak.count),
      });
    }
    journal([...findings.values()], true);
  };
}
