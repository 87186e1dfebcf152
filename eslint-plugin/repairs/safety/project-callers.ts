// Which calls in the project, outside its tests, may run a function? A call that may is taken to.
//
//   import { load } from './api.js';
//   load(url, signal).then(show);   // found by its types or, where there are none, by its name

import { callersOf } from '../../analysis/flow/callers.js';
import { usesOf } from '../../analysis/flow/uses.js';
import { isExported } from '../../analysis/flow/visibility.js';
import { isGivenSignal } from '../../analysis/model/signals/carriers.js';
import { perKey } from '../../analysis/syntax/cache.js';
import { apiOf } from '../../analysis/syntax/imports.js';
import { nodesOf } from '../../analysis/syntax/node-index.js';
import type { Source } from '../../analysis/syntax/source.js';
import { lineOf } from '../../analysis/syntax/text.js';
import { functionName, Kind, methodOf, type Call, type FunctionNode } from '../../analysis/syntax/tree.js';

export interface CallSite {
  source: Source;
  call: Call;
}

interface Reach {
  calls: CallSite[];
  /** A place that passes or stores the function, so that there may be other calls. */
  passedAt?: { file: string; line: number };
}

const isMethod = ({ parent }: FunctionNode): boolean =>
  [Kind.MethodDefinition, Kind.PropertyDefinition, Kind.Property].includes(parent.type);

/** The calls in `source` that have the function's name, and are not known to mean another. */
function callsByName(source: Source, fn: FunctionNode, name: string): CallSite[] {
  const mayRun = (call: Call): boolean => {
    const api = apiOf(source, call.callee);
    const isNamed = isMethod(fn)
      ? methodOf(call)?.name === name && isGivenSignal(source, call)
      : api?.module !== 'globalThis' && api?.name.split('.').at(-1) === name;
    const isDefault =
      api?.name === '' &&
      fn.parent.type === Kind.ExportDefaultDeclaration &&
      call.callee.type === Kind.Identifier &&
      call.callee.name === name;
    return (isNamed || isDefault) && !source.services.abortlint?.definitionOf(call);
  };
  return nodesOf(source, Kind.CallExpression).flatMap((call) => (mayRun(call) ? [{ source, call }] : []));
}

export const callersInProject = perKey<FunctionNode, Reach>({ calls: [] }, (source, fn) => {
  const host = source.services.abortlint;
  const { calls = [], doubts = [] } = host?.callersOf(fn) ?? {};
  const open = doubts.filter(({ inTest }) => !inTest);
  const name = functionName(fn);
  const isHidden = open.some(({ kind }) => kind === 'unseen') && (isMethod(fn) || isExported(source, fn));
  const files = host?.project ?? host?.neighbours;
  const others = (name !== undefined && isHidden ? (files?.filesNaming(name) ?? []) : []).flatMap((file) =>
    files?.isTest(file) ? [] : (files?.sourceOf(file) ?? []),
  );
  const all = [
    ...callersOf(source, fn).map((call) => ({ source, call })),
    ...calls.filter(({ inTest }) => !inTest),
    ...others.flatMap((other) => callsByName(other, fn, name ?? '')),
  ];
  const passed = usesOf(source, fn).find(({ kind }) => kind === 'passed');
  return {
    calls: [...new Map(all.map((site) => [`${site.source.filename}:${site.call.range.join()}`, site])).values()],
    passedAt:
      open.find(({ kind }) => kind === 'value') ??
      (passed && { file: source.filename, line: lineOf(source, passed.node) }),
  };
});
