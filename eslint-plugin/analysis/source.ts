import type { ScopeManager } from '@typescript-eslint/scope-manager';
import type { TSESTree } from '@typescript-eslint/types';
import type { Program, Node as TsNode } from 'typescript';
import type { Host } from '../host.js';
import { locatorOf, type Position } from '../positions.js';

/** The part of typescript-eslint's parser services that the rules read. The CLI builds the same from ts-morph. */
export interface Services {
  program?: Pick<Program, 'getTypeChecker'> | null;
  esTreeNodeToTSNodeMap?: { get(node: TSESTree.Node): TsNode | undefined };
  abortlint?: Host;
}

/**
 * One parsed file. Every node has `parent` and `range`. The analysis reads neither `loc` nor tokens, which the CLI's
 * parser does not give.
 */
export interface Source {
  /** An absolute path. */
  filename: string;
  text: string;
  ast: TSESTree.Program;
  scopeManager: ScopeManager;
  services: Services;
  /** What has been worked out about the file, by the function that did it. Only `perFile` and `perKey` look inside. */
  facts: Map<object, unknown>;
}

/** One weak map for all that is known of a file: one for each question would slow every collection. */
const factsByFile = new WeakMap<TSESTree.Program, Source['facts']>();

export function createSource({ filename, text, ast, scopeManager, services }: Omit<Source, 'facts'>): Source {
  const facts = factsByFile.get(ast) ?? new Map<object, unknown>();
  factsByFile.set(ast, facts);
  return { filename, text, ast, scopeManager, services, facts };
}

/** Makes `compute` run once a file, however many rules ask. */
export function perFile<T>(compute: (source: Source) => T): (source: Source) => T {
  return (source) => {
    let known = source.facts.get(compute) as { value: T } | undefined;
    if (!known) source.facts.set(compute, (known = { value: compute(source) }));
    return known.value;
  };
}

export type Query<K, T> = (source: Source, key: K) => T;

/** Stands in a map for an answer of `undefined`, which spares a second look-up. */
const nothing = Symbol('nothing');

/** Makes `compute` run once a key. While it runs, asking again for the same key gives `whileRunning`. */
export function perKey<K, T>(whileRunning: T, compute: Query<K, T>): Query<K, T> {
  return (source, key) => {
    let answers = source.facts.get(compute) as Map<K, T | typeof nothing> | undefined;
    if (!answers) source.facts.set(compute, (answers = new Map<K, T | typeof nothing>()));
    const known = answers.get(key);
    if (known !== undefined) return (known === nothing ? undefined : known) as T;
    answers.set(key, whileRunning === undefined ? nothing : whileRunning);
    const answer = compute(source, key);
    answers.set(key, answer === undefined ? nothing : answer);
    return answer;
  };
}

/** Real code nests a few of these. Thousands of functions that each call the next would overflow the stack. */
const mostNested = 100;

/** `perKey` for a question that leads from name to name. Past a depth it gives `fallback`, as it does in a circle. */
export function perLink<K extends object, T>(fallback: T, compute: Query<K, T>): Query<K, T> {
  const query = perKey(fallback, compute);
  let nested = 0;
  return (source, key) => {
    if (nested === mostNested) return fallback;
    nested++;
    try {
      return query(source, key);
    } finally {
      nested--;
    }
  };
}

export const textOf = (source: Source, node: TSESTree.Node): string => source.text.slice(node.range[0], node.range[1]);

/** The text of `node` for a message: on one line, and short. */
export function excerptOf(source: Source, node: TSESTree.Node): string {
  const text = textOf(source, node).replace(/\s+/g, ' ');
  return text.length > 60 ? `${text.slice(0, 59)}…` : text;
}

const locatorIn = perFile(({ text }) => locatorOf(text));

export const positionOf = (source: Source, offset: number): Position => locatorIn(source)(offset);

export const lineOf = (source: Source, node: TSESTree.Node): number => positionOf(source, node.range[0]).line;
