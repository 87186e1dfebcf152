// The plot of a leak's listeners in the HTML report.
import type { Observation } from '../../findings/finding.js';
import { counted } from '../../wording.js';
import { markup, type Markup } from './markup.js';

const [width, height] = [480, 150];
const [left, right, top, bottom] = [56, width - 8, 10, height - 24];

const durationOf = (ms: number): string => (ms < 10_000 ? `${Math.round(ms)} ms` : `${Math.round(ms / 1000)} s`);

/** Listeners over time, from the first sample to the last. */
export function plotOf({ timeline, count }: Observation): Markup {
  const samples = timeline.toSorted(([a], [b]) => a - b);
  const [lastTime, lastCount] = samples.at(-1) ?? [0, count];
  // One moment makes no line: draw from the start of the process instead.
  const points: Observation['timeline'] =
    (samples[0]?.[0] ?? 0) < lastTime
      ? samples
      : [
          [0, 0],
          [lastTime, 0],
          [lastTime, lastCount],
        ];
  const firstTime = points[0]?.[0] ?? 0;
  const most = points.reduce((highest, [, each]) => Math.max(highest, each), 1);
  const x = (time: number): string =>
    (right - ((lastTime - time) / (lastTime - firstTime || 1)) * (right - left)).toFixed(1);
  const y = (listeners: number): string => (bottom - (listeners / most) * (bottom - top)).toFixed(1);
  const line = points.map(([time, listeners]) => `${x(time)},${y(listeners)}`).join(' ');
  const label = `Listeners over time: ${counted(lastCount, 'listener')} after ${durationOf(lastTime)}`;
  return markup`<figure>
    <figcaption>Listeners over time, in one process</figcaption>
    <svg viewBox="0 0 ${width} ${height}" role="img" aria-label="${label}">
      <path class="grid" d="M${left} ${top}H${right}M${left} ${(top + bottom) / 2}H${right}M${left} ${bottom}H${right}"/>
      <polygon class="area" points="${x(firstTime)},${bottom} ${line} ${right},${bottom}"/>
      <polyline class="curve" points="${line}"/>
      <circle class="last" cx="${right}" cy="${y(lastCount)}" r="3.5"/>
      <text x="${left - 8}" y="${top + 4}" text-anchor="end">${most}</text>
      <text x="${left - 8}" y="${bottom + 4}" text-anchor="end">0</text>
      <text x="${left}" y="${height - 4}">${durationOf(firstTime)}</text>
      <text x="${right}" y="${height - 4}" text-anchor="end">${durationOf(lastTime)}</text>
    </svg>
  </figure>`;
}
