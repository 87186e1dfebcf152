import type { Source } from './analysis/source.js';
import type { Call, FunctionNode } from './analysis/syntax.js';

/** A further place that explains a finding: the ending that leaks, or a link of a chain. */
export interface Place {
  /** An absolute path. */
  file: string;
  line: number;
  /** From 1. */
  column: number;
  message: string;
}

export interface Definition {
  source: Source;
  fn: FunctionNode;
}

/**
 * What a program that sees the whole project offers the rules, as `parserServices.abortlint`.
 * ESLint itself offers none of it, so every rule must work without.
 */
export interface Host {
  /** Takes the further places of the finding that `rule` reports at `line` and `column` (from 1) of this file. */
  relate(finding: { rule: string; line: number; column: number }, places: Place[]): void;
  /**
   * The project's function that a call of this file runs, in this file or another.
   * Nothing where types are off, or where the callee is a dependency, has no body, or may be one of several.
   */
  definitionOf(call: Call): Definition | undefined;
}
