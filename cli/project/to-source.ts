// Makes of oxc's tree what ESLint and the rules expect of a parser.
import { analyze } from '@typescript-eslint/scope-manager';
import type { TSESTree } from '@typescript-eslint/types';
import { visitorKeys, type Comment } from 'oxc-parser';
import { createSource, locatorOf, type Project, type Services, type Source } from '../../eslint-plugin/engine.js';
import { catalogue, rulePrefix } from '../catalogue.js';
import { FileError } from '../files/source-file.js';
import { findingHooks } from './lint.js';
import { maxNesting, tooDeep } from './nesting.js';
import { parse, type Parsed } from './parse.js';

interface RawNode {
  [key: string]: unknown;
  type: string;
  start: number;
}

/** Where these are absent oxc says `null`, and the parsers of ESLint say `undefined`. */
const optionalKeys = new Set(['typeAnnotation', 'returnType', 'typeParameters', 'typeArguments', 'superTypeArguments']);

/** Gives each node the `parent` that it has in ESLint. */
function link(program: RawNode, code: string): void {
  const visit = (node: RawNode, parent: RawNode | null, depth: number): void => {
    if (depth > maxNesting) throw new FileError(tooDeep, locatorOf(code)(node.start));
    node.parent = parent;
    for (const key of visitorKeys[node.type] ?? []) {
      const child = node[key] as RawNode | (RawNode | null)[] | null | undefined;
      if (Array.isArray(child)) {
        for (const each of child) if (each) visit(each, node, depth + 1);
      } else if (child) visit(child, node, depth + 1);
      else if (optionalKeys.has(key)) node[key] = undefined;
    }
  };
  visit(program, null, 0);
}

/** Words one of oxlint's comments as ESLint would have it: a rule has its prefix, and only a block comment spans lines. */
function asForEslint({ type, value }: Comment): Pick<Comment, 'type' | 'value'> {
  const [, kind, rest = ''] = /^\s*oxlint-(disable(?:-next-line|-line)?|enable)(\s[^]*)?$/.exec(value) ?? [];
  if (kind === undefined) return { type, value };
  const named = rest.replace(/[^\s,]+/g, (name) => (catalogue.has(name) ? rulePrefix + name : name));
  return { type: 'Block', value: `eslint-${kind}${named}` };
}

/** ESLint reads the `loc` of the program, and of the comments that configure it. Nothing reads that of any other node. */
function locate(program: RawNode, comments: Comment[], code: string): void {
  const positionAt = locatorOf(code);
  const at = (offset: number): TSESTree.Position => {
    const { line, column } = positionAt(offset);
    return { line, column: column - 1 };
  };
  program.loc = { start: at(0), end: at(code.length) };
  program.tokens = [];
  program.comments = comments.map((comment) => ({
    ...asForEslint(comment),
    range: [comment.start, comment.end],
    loc: { start: at(comment.start), end: at(comment.end) },
  }));
}

/** Throws a `FileError`. */
export function toSource(filename: string, { code, result }: Parsed, services: Services): Source {
  const program = result.program as unknown as RawNode;
  link(program, code);
  locate(program, result.comments, code);
  const ast = program as unknown as TSESTree.Program;
  // As a module, whatever it is: in a script, references to top-level names are left unresolved.
  const scopeManager = analyze(ast, { sourceType: 'module', lib: [], childVisitorKeys: visitorKeys });
  return createSource({ filename, text: code, ast, scopeManager, services });
}

/** Without `project` a file is on its own: no call leads out of it, and none is known to lead in. */
export const untypedServices = (project?: Project): Services => ({
  abortlint: { ...findingHooks, project, definitionOf: () => undefined },
});

export const untypedSource = (filename: string, parsed: Parsed): Source =>
  toSource(filename, parsed, untypedServices());

/** Weakly, so that no tree stays in memory for the sake of a project that may never come. */
const latest = new Map<string, { text: string; source: WeakRef<Source> }>();

/**
 * For a file that other projects may read too, or this one after a repair. They share its tree and its scopes, which
 * cost more than most analyses of it. `parsed` spares a second parse. Throws a `FileError`.
 */
export function sharedSource(filename: string, text: string, services: Services, parsed?: Parsed): Source {
  const known = latest.get(filename);
  const earlier = known?.text === text ? known.source.deref() : undefined;
  const source = earlier
    ? createSource({ ...earlier, services })
    : toSource(filename, parsed ?? parse(filename, text, { recover: true }), services);
  latest.set(filename, { text, source: new WeakRef(source) });
  return source;
}
