// What a rule tells the command line about a finding, beyond what a linter's message holds.

/** A further place that explains a finding: the ending that leaks, or a link of a chain. */
export interface Place {
  /** An absolute path. */
  file: string;
  line: number;
  /** From 1. */
  column: number;
  message: string;
  /** Findings that share such a place have one cause. */
  isCause?: boolean;
}

/** The finding that `rule` reports at `line` and `column` (from 1) of the file that is being checked. */
export interface FindingKey {
  rule: string;
  line: number;
  column: number;
}

export interface FindingHooks {
  /** Takes the further places of a finding. */
  relate(finding: FindingKey, places: Place[]): void;
  /** Marks a finding as harmless. `reason` is a sentence. */
  lower(finding: FindingKey, reason: string): void;
  /** Takes the means to work out a finding's `Repair`, which only a run that repairs will want. */
  offer(finding: FindingKey, repair: () => unknown): void;
}
