// Adds up the findings of one task after another, and keeps a journal up to date with the sums.
import { platform } from '../core/platform.js';
import { addFindings, extendTimeline, lineOf, type RuntimeFinding } from './findings.js';
import type { Journal } from './journal.js';

export function createTotals(journal: Journal): (findings: RuntimeFinding[]) => void {
  const totals = new Map<string, RuntimeFinding>();
  return (findings) => {
    if (findings.length === 0) return;
    for (const latest of findings) {
      const key = `${latest.severity} ${latest.cause} ${lineOf(latest.leak)}`;
      const earlier = totals.get(key);
      const sum = earlier ? addFindings(earlier, latest) : latest;
      const timeline = extendTimeline(earlier?.timeline ?? [[0, 0]], platform.now(), sum.leak.count);
      totals.set(key, { ...sum, timeline });
    }
    journal([...totals.values()], true);
  };
}
