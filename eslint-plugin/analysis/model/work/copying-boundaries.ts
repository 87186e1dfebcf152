// Are the arguments of this call copied on their way to the function? A signal cannot be copied.
//
//   import { search } from './actions';   // which starts with 'use server'
//   await search(term);                   // yes: this is a request to the server

import { makesRemote, offersRemote, remoteDirective, usedByWorker } from '../../../known-apis/copying-boundaries.js';
import { definitionOf } from '../../flow/callers.js';
import { possibleValues } from '../../flow/values.js';
import { perFile } from '../../syntax/cache.js';
import { apiOf } from '../../syntax/imports.js';
import { nodesOf } from '../../syntax/node-index.js';
import { rootNode } from '../../syntax/paths.js';
import type { Source } from '../../syntax/source.js';
import { isCall, Kind, stringOf, withoutAwait, type Call, type Node } from '../../syntax/tree.js';

function callsOneOf(source: Source, { callee }: Call, apis: RegExp): boolean {
  const api = apiOf(source, callee);
  return api !== undefined && apis.test(`${api.module} ${api.name}`);
}

function hasRemoteDirective(body: Node): boolean {
  const statements: Node[] = body.type === Kind.Program || body.type === Kind.BlockStatement ? body.body : [];
  return statements.some(
    (each) => each.type === Kind.ExpressionStatement && remoteDirective.test(stringOf(each.expression) ?? ''),
  );
}

const servesOtherThreads = perFile((source): boolean =>
  nodesOf(source, Kind.CallExpression).some(
    (call) => callsOneOf(source, call, offersRemote) || callsOneOf(source, call, usedByWorker),
  ),
);

export function copiesArguments(source: Source, call: Call): boolean {
  const isStandIn = possibleValues(source, call.callee).some((path) => {
    const maker = withoutAwait(rootNode(path));
    return isCall(maker) && callsOneOf(source, maker, makesRemote);
  });
  const callee = isStandIn ? undefined : definitionOf(source, call);
  if (!callee) return isStandIn;
  if (hasRemoteDirective(callee.fn.body)) return true;
  if (callee.source.filename === source.filename) return false;
  if (hasRemoteDirective(callee.source.ast)) return !hasRemoteDirective(source.ast);
  // What is imported by its value runs in the caller's own thread, whoever else uses it.
  const isImported = (apiOf(source, call.callee)?.module ?? 'globalThis') !== 'globalThis';
  return !isImported && servesOtherThreads(callee.source);
}
