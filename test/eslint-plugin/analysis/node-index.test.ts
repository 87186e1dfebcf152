import { expect, test } from 'vitest';
import { callsMatching, childrenOf, nodesOf } from '../../../eslint-plugin/analysis/syntax/node-index.js';
import { Kind, nameOf } from '../../../eslint-plugin/analysis/syntax/tree.js';
import { parsed } from './parsed.js';

const namesOf = (calls) => calls.map(({ callee }) => nameOf(callee)).join(' ');

test('nodes come in the order of the text, also from templates and decorators', () => {
  const source = parsed('@a() export class A { @b() m() { return `${c(`-${d()}-`)}-${e()}`; } }');
  expect(namesOf(nodesOf(source, Kind.CallExpression))).toBe('a b c d e');
  const starts = nodesOf(source, Kind.TemplateElement).map(({ range }) => range[0]);
  expect(starts).toEqual(starts.toSorted((a, b) => a - b));
});

test('only those within a node are given, when one is', () => {
  const source = parsed('a(); function f() { b(c()); } d();');
  const [fn] = nodesOf(source, Kind.FunctionDeclaration);
  expect(namesOf(nodesOf(source, Kind.CallExpression, fn))).toBe('b c');
});

test('calls are found by their last name', () => {
  expect(namesOf(callsMatching(parsed('x.onB(); onA(); other(); onB?.();'), /^on[A-Z]/))).toBe('onB onA onB');
});

test('a kind that only another parser has is entered, in the order of the text', () => {
  const source = parsed('[a(), b()];');
  const [list] = source.ast.body.map(({ expression }) => expression);
  const [first, second] = list.elements;
  Object.assign(list, { type: 'Foreign', elements: undefined, later: [null, second], earlier: first, flags: { x: 1 } });
  expect(new Set(childrenOf(list))).toEqual(new Set([first, second]));
  expect(namesOf(nodesOf(source, Kind.CallExpression))).toBe('a b');
});
