import * as v from 'valibot';
import { readJson } from '../files/json-file.js';
import { refuseNewer, validated } from '../files/validate.js';
import { compareText } from '../findings/finding.js';

const version = 1;

const suppression = v.looseObject({
  file: v.string(),
  rule: v.string(),
  /** For people. Nothing is matched by it. */
  code: v.optional(v.string()),
  /** The stem of the finding's fingerprint. Twins have an entry each, with the same stem. */
  stem: v.string(),
  /** Tells twins apart, as long as the lines around them stay. */
  within: v.optional(v.string()),
  /** `runtime` where a check would not report it, so that only a run can show it to be mended. */
  evidence: v.picklist(['static', 'runtime']),
});

const baseline = v.object({ version: v.literal(version), suppressions: v.array(suppression) });

/** One recorded finding. Fields that people add, such as a reason, are kept. */
export type Suppression = v.InferOutput<typeof suppression>;

/** Throws a `UserError` that calls the file `name`. */
export function readBaseline(file: string, name: string): Suppression[] {
  const content = readJson(file, name);
  refuseNewer(content, version, name, 'baseline');
  return validated(baseline, content, name, 'baseline').suppressions;
}

/** In an order that does not depend on lines, so that the file changes only when the findings do. */
export function formatBaseline(suppressions: Suppression[]): string {
  const keyOf = ({ file, rule, stem, within = '' }: Suppression): string => [file, rule, stem, within].join('\0');
  const sorted = suppressions.toSorted((a, b) => compareText(keyOf(a), keyOf(b)));
  return `${JSON.stringify({ version, suppressions: sorted }, undefined, 2)}\n`;
}
