// Loads the reporter of a format.
import type { Report } from '../findings/report.js';
import type { Format } from '../invocation/flags.js';
import type { Reporter, Surroundings } from './reporter.js';

const reporters: Record<Format, () => Promise<Reporter>> = {
  text: async () => (await import('./text.js')).text,
  json: async () => (await import('./json.js')).json,
  sarif: async () => (await import('./sarif.js')).sarif,
  github: async () => (await import('./github.js')).github,
  html: async () => (await import('./html/page.js')).html,
};

export async function render(format: Format, report: Report, surroundings: Surroundings): Promise<string> {
  return (await reporters[format]())(report, surroundings);
}
