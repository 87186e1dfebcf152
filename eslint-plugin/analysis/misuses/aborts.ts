// Is an abort made, or recognised, in a way that cannot work?
//
//   return controller.abort;              // throws when it is called, since it has lost its controller
//   if (error.name === 'AbortError') {}   // never true after `AbortSignal.timeout`, which gives a TimeoutError

import { conventions } from '../../known-apis/conventions.js';
import { groupBy } from '../../lists.js';
import { handledCallsIn, handlerOf, type Handler } from '../flow/failure-handlers.js';
import { isEquality } from '../flow/guards.js';
import { usesOf } from '../flow/uses.js';
import { storedIn } from '../flow/values.js';
import { signalsGivenTo } from '../model/signals/carriers.js';
import { isPlainController } from '../model/signals/certainty.js';
import { rootOriginsOf } from '../model/signals/origins.js';
import { directChecksIn } from '../model/signals/recognition.js';
import { isInTest } from '../model/test-code.js';
import { globalOf } from '../syntax/imports.js';
import { callsNamed, membersNamed, nodesOf, within } from '../syntax/node-index.js';
import { pathOf, samePath } from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import { textOf } from '../syntax/text.js';
import { assignmentTo, callOf, isCallTo, Kind, stringOf, type Call, type Node, type NodeOf } from '../syntax/tree.js';

export type AbortMisuse =
  | { kind: 'unbound'; member: NodeOf<Kind.MemberExpression> }
  /** `name` is the text `'AbortError'` in the test. */
  | { kind: 'timeoutError'; name: Node; call: Call };

/** Whether a method that is taken from its object is called by code that cannot give it that object again. */
function losesItsObject(source: Source, member: Node): boolean {
  const uses = usesOf(source, member);
  const owner = member.type === Kind.MemberExpression ? pathOf(source, member.object) : undefined;
  const hasOwner = (call: Call): boolean =>
    call.arguments.some((each) => owner && samePath(pathOf(source, each), owner));
  // Code that keeps the method in order to wrap it calls it with `call` or `apply`, and puts it back.
  if (
    uses.some(
      (use) =>
        use.kind === 'read' ||
        (use.kind === 'stored' &&
          use.key === 'abort' &&
          isPlainController(source, use.at.type === Kind.MemberExpression ? use.at.object : use.at)),
    )
  )
    return false;
  return uses.some((use) => (use.kind === 'passed' ? !hasOwner(use.call) : use.kind !== 'awaited'));
}

const unboundAborts = (source: Source): AbortMisuse[] =>
  membersNamed(source, 'abort').flatMap((member) => {
    if (callOf(member) ?? assignmentTo(member) ?? !isPlainController(source, member.object)) return [];
    const isReplaced = storedIn(source, pathOf(source, member.object), 'abort').length > 0;
    return !isReplaced && !isInTest(source, member) && losesItsObject(source, member)
      ? { kind: 'unbound', member }
      : [];
  });

/** The `'AbortError'` that a handler compares its error with, where it looks for no timeout. */
function testForAbortOnly(source: Source, handler: Handler): Node | undefined {
  const body = handler.kind === 'clause' ? handler.node.body : handler.fn.body;
  const compared = nodesOf(source, Kind.BinaryExpression, body)
    .filter(isEquality)
    .flatMap(({ left, right }) => [left, right]);
  const named = [
    ...compared,
    ...nodesOf(source, Kind.CallExpression, body)
      .filter((call) => isCallTo(call, conventions.search))
      .flatMap((call) => [call.callee, ...call.arguments]),
  ];
  const mayKnowTimeout =
    named.some((each) => conventions.aboutTimeout.test(textOf(source, each))) ||
    nodesOf(source, Kind.Literal, body).some(({ value }) => value === 'TimeoutError') ||
    within(directChecksIn(source), body).length > 0;
  return mayKnowTimeout ? undefined : compared.find((each) => stringOf(each) === 'AbortError');
}

function timeoutsTakenForAborts(source: Source): AbortMisuse[] {
  if (!source.text.includes('AbortError') || callsNamed(source, 'timeout').length === 0) return [];
  const given = handledCallsIn(source).filter((call) => signalsGivenTo(source, call).length > 0);
  return [...groupBy(given, (call) => handlerOf(source, call)?.node).values()].flatMap((calls) => {
    // Other libraries, node-fetch among them, do turn a timeout into an AbortError.
    const hasOnlyTimeout = (call: Call): boolean =>
      globalOf(source, call.callee) === 'fetch' &&
      signalsGivenTo(source, call).every((each) => rootOriginsOf(source, each).every(({ kind }) => kind === 'timeout'));
    const [call] = calls;
    const handler = call && calls.every(hasOnlyTimeout) ? handlerOf(source, call) : undefined;
    const name = handler && testForAbortOnly(source, handler);
    return call && name ? { kind: 'timeoutError', name, call } : [];
  });
}

export const abortMisusesIn = (source: Source): AbortMisuse[] => [
  ...unboundAborts(source),
  ...timeoutsTakenForAborts(source),
];
