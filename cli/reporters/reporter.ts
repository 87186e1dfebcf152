// What a reporter is: a function from a report to text.
import type { Report } from '../findings/report.js';
import type { Paint } from '../terminal/colour.js';

export interface Surroundings {
  paint: Paint;
  /** Turns a report's path into one that GitHub can find, which starts at the repository's root. */
  inRepository: (file: string) => string;
}

export type Reporter = (report: Report, surroundings: Surroundings) => string;
