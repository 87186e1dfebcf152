// Writes the code that undoes one registration. The listener gets a name for that, and so does a signal that may change.

import { eventNameOf } from '../../analysis/flow/events.js';
import { guardsOf, simplified, type Guard } from '../../analysis/flow/guards.js';
import { isConstructor } from '../../analysis/flow/operations.js';
import { disposeKey } from '../../analysis/flow/uses.js';
import { functionsOf } from '../../analysis/flow/values.js';
import type { Duty } from '../../analysis/leaks/duty.js';
import { flagOf } from '../../analysis/model/aborts/registrations.js';
import { parameterOf, readsOf, variableOf } from '../../analysis/syntax/bindings.js';
import { membersNamed, nodesOf, returnedBy } from '../../analysis/syntax/node-index.js';
import { pathOf, samePath } from '../../analysis/syntax/paths.js';
import type { Source } from '../../analysis/syntax/source.js';
import { textOf } from '../../analysis/syntax/text.js';
import {
  assignmentTo,
  contains,
  enclosingFunction,
  isCall,
  isFunction,
  keyOf,
  Kind,
  memberOn,
  methodOf,
  nameOf,
  unwrap,
  wrapped,
  type FunctionNode,
  type Node,
} from '../../analysis/syntax/tree.js';
import type { Edit } from '../../rule.js';
import { replaceArgument } from '../arguments.js';
import { applied, freeName, indentOf, insertAt, layoutOf, moved } from '../layout.js';

/** How to undo one registration, and what its statement needs for that. */
export interface Removal {
  /** The expression that undoes it. */
  code: string;
  /** The declarations to put before the statement, given the indentation there. */
  declarations: (indent: string) => string[];
  /** Changes within the statement. */
  edits: Edit[];
}

/** Whether an expression can be written a second time, later, and mean the same. */
function isRepeatable(source: Source, expression: Node): boolean {
  const node = unwrap(expression);
  if (node.type === Kind.MemberExpression) {
    const isAssigned = membersNamed(source, keyOf(node) ?? '').some((each) => {
      const fn = assignmentTo(each) && enclosingFunction(each);
      return assignmentTo(each) !== undefined && !(fn && isConstructor(fn));
    });
    return !node.computed && !isAssigned && isRepeatable(source, node.object);
  }
  if (node.type !== Kind.Identifier) return node.type === Kind.ThisExpression;
  const variable = variableOf(source, node);
  const writes = new Set(variable?.references.filter((each) => each.isWrite()).map(({ identifier }) => identifier));
  const isParameter = variable !== undefined && parameterOf(source, variable) !== undefined;
  return (
    [...writes].filter((each) => !isParameter || !variable.identifiers.includes(each as never)).length <=
    (isParameter ? 0 : 1)
  );
}

/** `signal.` or `signal?.`. A callback forgets what a test has shown about a property, so there the test is made again. */
function receiver(source: Source, duty: Duty, inCallback: boolean): string {
  const callee = isCall(duty.node) ? unwrap(duty.node.callee) : undefined;
  const member = callee?.type === Kind.MemberExpression ? callee : undefined;
  const written = member?.object ?? duty.signal;
  const forgets = inCallback && layoutOf(source).isTypeScript && written.type === Kind.MemberExpression;
  const isSameProperty = ({ test }: Guard): boolean =>
    test.type === Kind.MemberExpression && samePath(pathOf(source, test), pathOf(source, written));
  const text = textOf(
    source,
    (forgets ? guardsOf(duty.node).map(simplified).find(isSameProperty)?.test : undefined) ?? written,
  );
  return (written.type === Kind.TSAsExpression ? `(${text})` : text) + (forgets || member?.optional ? '?.' : '.');
}

/**
 * Within `signal?.addEventListener(…)` TypeScript knows that the signal is there. Outside, the listener must ask again.
 * Nothing where it uses the signal in a way that cannot ask.
 */
function optionalReads(source: Source, duty: Duty, listener: Node): Edit[] | undefined {
  const callee = isCall(duty.node) ? unwrap(duty.node.callee) : undefined;
  let root = duty.signal;
  while (root.type === Kind.MemberExpression) root = unwrap(root.object);
  if (
    !layoutOf(source).isTypeScript ||
    !callee ||
    !textOf(source, callee).includes('?.') ||
    root.type !== Kind.Identifier
  )
    return [];
  const variable = variableOf(source, root);
  const reads = (variable ? readsOf(variable) : []).filter((read) => contains(listener, read)).map(memberOn);
  if (reads.some((member) => !member || member.computed || member.parent.type === Kind.AssignmentExpression))
    return undefined;
  return reads.flatMap((member) =>
    member && !member.optional ? insertAt(source.text.lastIndexOf('.', member.property.range[0]), '?') : [],
  );
}

/** Once it has a name of its own, a listener no longer gets its types from `addEventListener`. */
function withTypes(source: Source, listener: FunctionNode, text: string): string {
  const [event] = listener.params;
  if (!layoutOf(source).isTypeScript) return text;
  const usesThis =
    listener.type === Kind.FunctionExpression && nodesOf(source, Kind.ThisExpression, listener).length > 0;
  const self = usesThis && nameOf(event ?? listener) !== 'this' ? 'this: AbortSignal' : '';
  if (!event) return self ? text.replace('(', `(${self}`) : text;
  const [start, end] = [event.range[0] - listener.range[0], event.range[1] - listener.range[0]];
  const isTyped = 'typeAnnotation' in event && event.typeAnnotation !== undefined;
  const parameters = [self, text.slice(start, end) + (isTyped ? '' : ': Event')].filter(Boolean).join(', ');
  return text.slice(0, start) + (text.slice(0, start).includes('(') ? parameters : `(${parameters})`) + text.slice(end);
}

/** The listener under a name, which it gets here if it has none. */
export function namedListener(source: Source, duty: Duty, scope: Node): Removal | undefined {
  const { listener } = duty;
  if (!listener) return undefined;
  const inner = unwrap(listener);
  if (isRepeatable(source, inner)) return { code: textOf(source, listener), declarations: () => [], edits: [] };
  const reads = optionalReads(source, duty, listener);
  if (
    !reads ||
    (!isFunction(inner) && inner.type !== Kind.MemberExpression && !(isCall(inner) && methodOf(inner)?.name === 'bind'))
  )
    return undefined;
  const name = freeName(source, 'onAbort', scope);
  const declarations = (indent: string): string[] => {
    const text = applied(listener.range, reads, (part) => moved(source, part, indentOf(source, listener), indent));
    return [`const ${name} = ${isFunction(listener) ? withTypes(source, listener, text) : text}`];
  };
  return { code: name, declarations, edits: [replaceArgument(source, listener, name)] };
}

/** The edits that make a call of `addEventListener` for `abort` of an `onabort =`, or of a call for a misspelt event. */
function asRegistration(source: Source, { node }: Duty, listener: Node): Edit[] | undefined {
  const event = layoutOf(source).quoted('abort');
  if (isCall(node)) {
    const [name] = node.arguments;
    return name && (eventNameOf(source, name) === 'abort' ? [] : [{ range: name.range, text: event }]);
  }
  if (node.type !== Kind.AssignmentExpression || node.left.type !== Kind.MemberExpression) return undefined;
  if (node.left.computed || source.text.slice(node.left.range[1], listener.range[0]).trim() !== '=') return undefined;
  return [
    { range: [node.left.property.range[0], listener.range[0]], text: `addEventListener(${event}, ` },
    insertAt(listener.range[1], ')'),
  ];
}

function removalByName(source: Source, duty: Duty, scope: Node, inCallback: boolean): Removal | undefined {
  const capture = flagOf(source, duty.options, 'capture');
  const listener = namedListener(source, duty, scope);
  const registering = duty.listener && asRegistration(source, duty, duty.listener);
  const member = memberOn(duty.signal);
  if (!listener || !registering || !member || capture === undefined) return undefined;
  // Up to Node 24 a bare `true` is ignored on removal.
  const parts = [layoutOf(source).quoted('abort'), listener.code, ...(capture ? ['{ capture: true }'] : [])];
  const removal = `removeEventListener(${parts.join(', ')})`;
  const edits = [...listener.edits, ...registering];
  if (isRepeatable(source, duty.signal))
    return { ...listener, edits, code: receiver(source, duty, inCallback) + removal };

  // The expression may give another signal, or none, by the time that the operation ends.
  const written = textOf(source, member.object);
  const isBracketed = member.range[0] !== member.object.range[0];
  if (isBracketed) return undefined;
  const name = freeName(source, 'watchedSignal', scope);
  const dot = written.includes('?.') || member.optional ? '?.' : '.';
  return {
    code: name + dot + removal,
    declarations: (indent) => [`const ${name} = ${written}`, ...listener.declarations(indent)],
    edits: [{ range: [member.range[0], member.property.range[0]], text: name + dot }, ...edits],
  };
}

/** Whether a helper is seen to return its way to undo every time. */
function alwaysReturns(source: Source, duty: Duty): boolean {
  if (duty.kind !== 'helper' || duty.givesSignal) return true;
  const [fn] = isCall(duty.node) ? functionsOf(source, duty.node.callee) : [];
  const last = fn?.body.type === Kind.BlockStatement ? fn.body.body.at(-1) : undefined;
  return (
    fn !== undefined &&
    last !== undefined &&
    returnedBy(source, fn).length === 1 &&
    source.text.indexOf('return', fn.body.range[0]) >= last.range[0]
  );
}

function removalByResult(source: Source, duty: Duty, keys: string[], scope: Node): Removal | undefined {
  const { parent } = wrapped(duty.node);
  const kept =
    parent?.type === Kind.VariableDeclarator && parent.id.type === Kind.Identifier && isRepeatable(source, parent.id)
      ? parent.id.name
      : undefined;
  const isAsync = isCall(duty.node) && functionsOf(source, duty.node.callee).some((fn) => fn.async);
  if ((kept === undefined && parent?.type !== Kind.ExpressionStatement) || isAsync || keys.includes('*'))
    return undefined;
  const name = kept ?? freeName(source, keys.length === 0 ? 'removeListener' : 'registration', scope);
  const call = `${keys.map((key) => (key.startsWith('[') ? key : `.${key}`)).join('')}()`;
  if (keys.some((key) => key.startsWith('[') && key !== disposeKey)) return undefined;
  return {
    code: name + (alwaysReturns(source, duty) ? call : `?.${call.replace(/^\./, '')}`),
    declarations: () => [],
    edits: kept === undefined ? [insertAt(duty.node.range[0], `const ${name} = `)] : [],
  };
}

/** Nothing where the registration is not in a form that can be undone by code written elsewhere in `scope`. */
export function removalOf(source: Source, duty: Duty, scope: Node, inCallback: boolean): Removal | undefined {
  const [keys] = duty.undo;
  if (keys) return duty.kind === 'on' ? undefined : removalByResult(source, duty, keys, scope);
  return duty.kind === 'addEventListener' || duty.kind === 'onabort'
    ? removalByName(source, duty, scope, inCallback)
    : undefined;
}
