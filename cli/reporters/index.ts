import type { Report } from '../findings/report.js';
import type { Format } from '../invocation/flags.js';
import type { Paint } from '../terminal/colour.js';

export interface Surroundings {
  /** The folder that the report's paths start from. */
  cwd: string;
  paint: Paint;
}

export type Reporter = (report: Report, surroundings: Surroundings) => string;

const reporters: Partial<Record<Format, () => Promise<Reporter>>> = {
  text: async () => (await import('./text.js')).text,
  json: async () => (await import('./json.js')).json,
};

export async function render(format: Format, report: Report, surroundings: Surroundings): Promise<string> {
  return (await reporters[format]?.())?.(report, surroundings) ?? '';
}
