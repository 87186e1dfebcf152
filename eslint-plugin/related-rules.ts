// Which rules report the same mistake in other words. Types, a new known API or a new release can pass a finding from
// one to another, and the comment or the baseline's entry that hid it must go on hiding it.

/** Work that an abort does not reach. The last is what a run calls it. */
const unstoppedWork = [
  'forward-signal',
  'no-signal-gap',
  'no-unabortable-await',
  'no-unabortable-sleep',
  'no-ineffective-timeout',
  'work-after-abort',
];

const families = [
  unstoppedWork,
  ['no-unused-controller', 'forward-signal', 'no-signal-gap', 'no-ineffective-timeout'],
  ['no-leaked-timer', 'no-ineffective-timeout', 'work-after-abort'],
];

export const rulesRelatedTo = (rule: string): string[] =>
  [...new Set(families.filter((family) => family.includes(rule)).flat())].filter((other) => other !== rule);

/**
 * Whether a rule came after those that it is related to, and took findings over from them. A comment that turns one of
 * those off for the rest of a file then covers this rule too. Among the older rules it covers only the one that it names.
 */
export const isSuccessor = (rule: string): boolean => rule === 'no-ineffective-timeout' || rule === 'work-after-abort';
