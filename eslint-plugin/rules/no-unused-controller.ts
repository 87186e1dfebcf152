import { effectAround } from '../analysis/flow/effects.js';
import type { Use } from '../analysis/flow/uses.js';
import {
  controllersIn,
  homeOf,
  removesListener,
  usesOfSignal,
  type Controller,
} from '../analysis/model/signals/controllers.js';
import { whyIdle, type IdleAbort } from '../analysis/model/signals/idle-aborts.js';
import { isInTest } from '../analysis/model/test-code.js';
import { calleeOf } from '../analysis/model/work/callees.js';
import { isJavaScript } from '../analysis/syntax/annotations.js';
import type { Source } from '../analysis/syntax/source.js';
import { lineOf } from '../analysis/syntax/text.js';
import { Kind } from '../analysis/syntax/tree.js';
import { defineRule, type Problem } from '../rule.js';
import type { Settings } from '../settings.js';

/** Whether a signal goes to a call that could do without one. Elsewhere it may only be filling a required argument. */
function isPassedByChoice(source: Source, use: Use, settings: Settings): boolean {
  if (use.kind !== 'passed') return false;
  const callee = calleeOf(source, use.call, settings);
  return (
    removesListener(use) ||
    (callee !== undefined && (callee.taker !== undefined || (!isJavaScript(source) && use.index >= callee.required)))
  );
}

function problemWith(
  source: Source,
  controller: Controller,
  settings: Settings,
): Problem<'neverRead' | 'neverAborted' | IdleAbort> | [] {
  const { node, aborts, escapes } = controller;
  const [abort] = aborts;
  if (escapes.length > 0 || isInTest(source, node)) return [];
  const uses = usesOfSignal(source, controller);
  const finding = { range: node.range, about: [node] };
  if (abort) {
    const isIdle = uses.length === 0 || aborts.every((each) => whyIdle(source, controller, each));
    const messageId = uses.length === 0 ? 'neverRead' : whyIdle(source, controller, abort);
    const related = [{ node: abort, message: 'This abort stops nothing.' }];
    return isIdle && messageId ? { ...finding, messageId, data: { line: lineOf(source, abort) }, related } : [];
  }
  const home = homeOf(controller);
  const isKept = home?.type === Kind.MemberExpression || effectAround(source, node) !== undefined;
  const passed = uses.filter(({ kind }) => kind === 'passed');
  const use = isKept || passed.every((each) => isPassedByChoice(source, each, settings)) ? passed[0] : undefined;
  if (!use || !home || home.type === Kind.ObjectPattern) return [];
  const related = [{ node: use.node, message: 'This is given a signal that never aborts.' }];
  return { ...finding, messageId: 'neverAborted', data: { line: lineOf(source, use.node) }, related };
}

export const noUnusedController = defineRule({
  name: 'no-unused-controller',
  description: 'Disallow a controller whose signal nothing reads, or that nothing can abort',
  advice:
    'Pass its signal to the work that it is meant to stop, and call `abort()` when that work is no longer wanted.',
  preset: 'recommended',
  severity: 'warning',
  strictSeverity: 'error',
  yieldsTo: ['forward-signal'],
  messages: {
    neverRead:
      'Nothing reads the signal of this controller, so its abort on line {{line}} stops nothing. Pass the signal to the work that it is meant to stop.',
    neverAborted:
      'Nothing can abort this controller, so the work that gets its signal on line {{line}} is never stopped. Call `abort()` when the work is no longer wanted, or remove the controller.',
    lostCleanUp:
      'Nothing ever runs the function that aborts this controller (line {{line}}), so its work is never stopped. If that is a clean-up, return it from the effect itself, which must not be `async`, and make the controller there.',
    otherRender:
      'Each render makes this controller anew, so after a render the abort on line {{line}} misses the work that has started. Make the controller when the work starts, and keep it in a ref.',
  },
  check: (source, { settings }) => controllersIn(source).flatMap((each) => problemWith(source, each, settings)),
});
