// The format of a baseline.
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
  /** `runtime` where a check would not report it, so that only a run can show it to be fixed. */
  evidence: v.picklist(['static', 'runtime']),
  /** The finding's `Conditions`. Release 0.1.0 did not record them. */
  needs: v.optional(v.array(v.string())),
  despite: v.optional(v.string()),
});

const baseline = v.object({
  version: v.literal(version),
  /** Where the entries' paths start, from the baseline's own folder. Only `--suppressions-location` calls for it. */
  root: v.optional(v.string()),
  suppressions: v.array(suppression),
  /** Hidden only in a linter. A check still reports such a line once it does harm. */
  linterOnly: v.optional(v.array(suppression)),
});

export type BaselineContent = Omit<v.InferOutput<typeof baseline>, 'version'>;

/** One recorded finding. Fields that people add, such as a reason, are kept. */
export type Suppression = v.InferOutput<typeof suppression>;

/** Throws a `UserError` that calls the file `name`. */
export function readBaseline(file: string, name: string): BaselineContent {
  const content = readJson(file, name);
  refuseNewer(content, version, name, 'baseline');
  return validated(baseline, content, name, 'baseline');
}

/** In an order that does not depend on lines, so that the file changes only when the findings do. */
export function formatBaseline({ root, suppressions, linterOnly = [] }: BaselineContent): string {
  const keyOf = ({ file, rule, stem, within = '' }: Suppression): string => [file, rule, stem, within].join('\0');
  const sorted = (entries: Suppression[]): Suppression[] => entries.toSorted((a, b) => compareText(keyOf(a), keyOf(b)));
  const lists = {
    suppressions: sorted(suppressions),
    linterOnly: linterOnly.length > 0 ? sorted(linterOnly) : undefined,
  };
  return `${JSON.stringify({ version, root, ...lists }, undefined, 2)}\n`;
}
