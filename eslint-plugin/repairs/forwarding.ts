// Passes the signal at hand to a call that has none, together with whatever the abort then needs.
//
//   await fetch(url);   // becomes `await fetch(url, { signal })`

import { builtinModules } from 'node:module';
import { definitionOf } from '../analysis/flow/callers.js';
import { conditionsAround } from '../analysis/flow/guards.js';
import type { Drop } from '../analysis/forwarding/dropped-signals.js';
import { isBareTimeout } from '../analysis/model/signals/carriers.js';
import { typesOf } from '../analysis/model/signals/checked-types.js';
import { nameOfGiven, type Given } from '../analysis/model/signals/parameters.js';
import { isTemplateCall, shownShapeOf } from '../analysis/model/work/signal-takers.js';
import { perKey } from '../analysis/syntax/cache.js';
import { resolve, writtenPathOf } from '../analysis/syntax/paths.js';
import type { Source } from '../analysis/syntax/source.js';
import { calleeName, textOf } from '../analysis/syntax/text.js';
import {
  ancestors,
  contains,
  enclosingFunction,
  isCall,
  isFunction,
  isLoop,
  Kind,
  parametersOf,
  unwrap,
  type Node,
} from '../analysis/syntax/tree.js';
import type { Edit } from '../rule.js';
import { addArgument, addOption, needsPadding, propertyWith, surround } from './arguments.js';
import { breakAt, freeName, insertAfter, insertAt, layoutOf, placeOf, putBefore, statementAround } from './layout.js';
import { planForSignal } from './safety/abort-effects.js';
import { startOf, waitsBetween } from './safety/early-exits.js';
import type { Operation } from './safety/operation.js';
import { noEdit, Obstacle, together, type Plan } from './safety/plan.js';
import { mayRunOnNode20 } from './safety/runtimes.js';
import { hiddenSignal, operationOf, spell, type Spelling } from './signals.js';
import { offer, type Suggestions } from './suggestion.js';

/** Whether `{ signal: undefined }` may fail to compile. Without types that is not known. */
function hasExactOptions(source: Source): boolean | undefined {
  if (!layoutOf(source).isTypeScript) return false;
  const options = source.services.program?.getCompilerOptions();
  return options && options.exactOptionalPropertyTypes === true;
}

/** Few functions but `fetch` take `null` for no signal. */
export const withoutNull = ({ text, missing }: Spelling): string =>
  missing === 'null' ? `${text} ?? undefined` : text;

/** The signal as a property of options. */
export function optionFor(
  source: Source,
  key: string,
  spelling: Spelling,
  { isRequest = false, isOfNode = false } = {},
): string {
  const { text, missing } = spelling;
  const isExact = hasExactOptions(source);
  if (isRequest) return propertyWith(key, missing && isExact !== false ? `${text} ?? null` : text);
  // Node's own types allow `undefined` in so many words.
  const needsSpread = missing && isExact !== false && !isOfNode;
  return needsSpread ? `...(${text} && { ${propertyWith(key, text)} })` : propertyWith(key, withoutNull(spelling));
}

/** Joins the signal to the one that the call has. Node 20 can collect a timeout within `any` unless it has a listener. */
function combine(source: Source, other: Node, { text, missing }: Spelling): Edit[] | undefined {
  const key = other.parent?.type === Kind.Property && other.parent.shorthand ? `${textOf(source, other)}: ` : '';
  // Where the signal may be missing, a name is written twice. Anything else must be evaluated only once.
  const around = (name: string | undefined): [string, string] => {
    if (!missing) return [`${key}AbortSignal.any([${text}, `, '])'];
    return name === undefined
      ? [`${key}AbortSignal.any([...(${text} ? [${text}] : []), `, '])']
      : [`${key}${text} ? AbortSignal.any([${text.replaceAll('?.', '.')}, `, `]) : ${name}`];
  };
  const joined = surround(other, ...around(writtenPathOf(source, other) && textOf(source, other)));
  if (!isBareTimeout(source, other) || !mayRunOnNode20(source)) return joined;

  const keepAlive = (name: string): string =>
    `${name}.addEventListener(${layoutOf(source).quoted('abort')}, () => {} /* Node 20 can collect a timeout that has no listener. */)`;
  const [made, fn] = [resolve(source, other), enclosingFunction(other)];
  const place = made && placeOf(made);
  if (!made || !place || !fn || enclosingFunction(made) !== fn) return undefined;
  if (made !== unwrap(other)) {
    const name = made.parent?.type === Kind.VariableDeclarator ? made.parent.id : undefined;
    if (name?.type !== Kind.Identifier || place.type !== Kind.VariableDeclaration) return undefined;
    return [insertAfter(source, place, keepAlive(name.name)), ...joined];
  }
  // The timeout is now made before its statement, so nothing in that may come between the two.
  const isMadeAtOnce =
    !waitsBetween(source, startOf(place), made) &&
    !conditionsAround(made).some(({ test }) => contains(place, test)) &&
    ![...ancestors(made)].some((above) => isLoop(above) && contains(place, above));
  if (!isMadeAtOnce) return undefined;
  const name = freeName(source, 'timeout', isFunction(place.parent) ? fn : (statementAround(made)?.parent ?? fn));
  const codes = [`const ${name} = ${textOf(source, made)}`, keepAlive(name)];
  return putBefore(source, place, codes, [{ range: made.range, text: around(name).join(name) }]);
}

/** With no options, the argument that looks like an address may be the options, which a second would then replace. */
function mayBeOptions(source: Source, { call, callee, slot }: Drop): boolean {
  const address = callee.taker?.optional === 'url' ? call.arguments[slot.index - 1] : undefined;
  return (
    address !== undefined && !shownShapeOf(source, address) && typesOf(source)?.categoryOf(address) !== 'primitive'
  );
}

/** Whether options that are left out stand for defaults, which `{ signal }` would replace. */
function losesDefaults(source: Source, { call, callee, slot, omission }: Drop): boolean {
  const isLeftOut =
    slot.key !== undefined && !callee.taker && (omission.kind === 'absent' || omission.kind === 'nothing');
  const helper = isLeftOut ? definitionOf(source, call) : undefined;
  const parameter = helper && parametersOf(helper.fn)[slot.index];
  const fallback = parameter?.type === Kind.AssignmentPattern ? unwrap(parameter.right) : undefined;
  return fallback !== undefined && (fallback.type !== Kind.ObjectExpression || fallback.properties.length > 0);
}

const nodeModules = new Set(builtinModules);

/** The key under which the API wants its signal, where the call has no object there yet. */
const missingLevel = ({ call, callee, omission }: Drop): string | undefined =>
  'node' in omission && !call.arguments.some((each) => unwrap(each) === unwrap(omission.node))
    ? undefined
    : callee.taker?.under;

function fill(source: Source, drop: Drop, spelling: Spelling): Plan | undefined {
  const { call, callee, slot, omission } = drop;
  const { taker } = callee;
  const option = optionFor(source, slot.key ?? '', spelling, {
    isRequest: taker?.work === 'request',
    isOfNode: nodeModules.has(taker?.module ?? ''),
  });
  const level = missingLevel(drop);
  const property = level === undefined ? option : `${level}: { ${option} }`;
  const argument = slot.key === undefined ? withoutNull(spelling) : `{ ${property} }`;
  const name = calleeName(source, call);
  if (losesDefaults(source, drop))
    return new Obstacle(
      `\`${name}\` has default options, which \`${argument}\` would replace.`,
      `Give each option of \`${name}\` a default of its own.`,
    );
  if (isTemplateCall(call)) {
    const bound = isCall(call.callee) ? call.callee.arguments[0] : undefined;
    return bound ? addOption(source, bound, property) : [insertAt(call.callee.range[1], `(${argument})`)];
  }
  switch (omission.kind) {
    case 'absent': {
      const skipsRequired = slot.index > call.arguments.length && callee.required > call.arguments.length;
      if (slot.index > call.arguments.length && slot.key === undefined && !taker) return needsPadding(name);
      return skipsRequired || mayBeOptions(source, drop)
        ? undefined
        : [addArgument(source, call, slot.index, argument)];
    }
    case 'nothing':
      return [{ range: omission.node.range, text: argument }];
    case 'callback':
      if (mayBeOptions(source, drop)) return undefined;
      return [insertAt(omission.node.range[0], `${argument},${breakAt(source, omission.node)}`)];
    case 'shorthand':
      return surround(omission.node, `{ ${taker?.shorthand ?? ''}: `, `, ${property} }`);
    case 'options':
    case 'rest':
      return addOption(source, omission.node, property);
    default:
      return combine(source, omission.node, spelling);
  }
}

/** Whether the call has a signal of another kind already. */
const hasRival = ({ omission }: Drop): boolean => omission.kind === 'timeout' || omission.kind === 'replaced';

/** Nothing where the signal cannot be written into the call. */
export function planForDrop(operation: Operation, drop: Drop, spelling: Spelling): Plan | undefined {
  const { taker } = drop.callee;
  if (taker?.formerKey)
    return new Obstacle(
      `Releases before ${taker.before?.version[0] ?? ''} read \`${taker.formerKey}\` instead.`,
      `Name the release that you use in package.json.`,
    );
  if (taker?.chained)
    return new Obstacle('An abort would come back as the `error` of the result, and may be taken for a failure.');
  const edits = fill(operation.source, drop, spelling);
  if (edits instanceof Obstacle) return edits;
  const rival = hasRival(drop) ? { ownSignal: spelling.text } : {};
  return (
    edits &&
    together(
      () => planForSignal({ ...operation, ...rival }, drop.call, drop.callee),
      () => [...spelling.edits, ...edits],
    )
  );
}

type GivenDrop = Drop & { signal: Given };

/** Asked for the suggestion, and again for the advice. */
const planOf = perKey(undefined, (source, drop: GivenDrop): Plan | undefined => {
  const spelling = spell(source, drop.signal, drop.call);
  return spelling ? planForDrop(operationOf(source, drop.signal), drop, spelling) : hiddenSignal;
});

export const dropMessages = {
  pass: 'Pass `{{signal}}` to `{{callee}}`.',
  combine: 'Combine `{{signal}}` with the signal that `{{callee}}` has.',
};

export function repairDrop(source: Source, drop: GivenDrop): Suggestions<typeof dropMessages> {
  const data = { callee: calleeName(source, drop.call), signal: nameOfGiven(drop.signal) };
  return offer(source, 'stops-more', { messageId: hasRival(drop) ? 'combine' : 'pass', data }, planOf(source, drop));
}

function whereToPass(source: Source, drop: Drop): string {
  const {
    call,
    slot: { index, key },
    omission,
  } = drop;
  if (hasRival(drop)) {
    const isTimeout = 'node' in omission && isBareTimeout(source, omission.node) && mayRunOnNode20(source);
    return `Combine the two with \`AbortSignal.any\`${isTimeout ? ', and give the timeout a listener, or Node 20 can collect it' : ''}.`;
  }
  const { under, chained } = drop.callee.taker ?? {};
  if (chained) return `Add \`.${chained}(signal)\` to the query.`;
  if (isTemplateCall(call)) return `Give the tag \`({ ${key ?? ''} })\` before the template.`;
  const ordinal = ['first', 'second', 'third', 'fourth', 'fifth'][index];
  const argument = ordinal ? `the ${ordinal} argument` : `argument ${index + 1}`;
  return key === undefined
    ? `Pass it as ${argument}.`
    : `Pass it as \`${under === undefined ? '' : `${under}.`}${key}\` in ${argument}.`;
}

/**
 * The last sentences of the finding's message: what to do and, in an editor, why that is not offered. The command line
 * would have to search the project for the latter, so it says that only when it repairs.
 */
export function adviceOnDrop(source: Source, drop: GivenDrop): string {
  const plan = source.services.abortlint ? undefined : planOf(source, drop);
  return (
    whereToPass(source, drop) +
    (plan instanceof Obstacle && plan !== noEdit ? ` ${plan.reason} ${plan.remedy ?? ''}`.trimEnd() : '')
  );
}
