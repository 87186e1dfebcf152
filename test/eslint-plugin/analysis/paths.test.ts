import { expect, test } from 'vitest';
import { functionsOf, mayBeSame } from '../../../eslint-plugin/analysis/flow/values.js';
import { pathOf, samePath } from '../../../eslint-plugin/analysis/syntax/paths.js';
import { textOf } from '../../../eslint-plugin/analysis/syntax/text.js';
import { parsed, probed } from './parsed.js';

function likeness(code) {
  const source = parsed(code);
  const [a, b] = probed(source).map((node) => pathOf(source, node));
  return samePath(a, b) ? 'same' : mayBeSame(source, a, b) ? 'maybe' : 'different';
}

test.each([
  ['same', 'function f(options) { const { signal } = options ?? {}; probe(signal, options?.signal); }'],
  ['same', "function f(options) { probe(options['signal']!, (options as Options).signal); }"],
  ['same', 'function f(signal) { const bag = { stop: signal }; probe(bag.stop, signal); }'],
  ['same', 'class A { m() { const self = this; return () => probe(self.#signal, this.#signal); } #signal; }'],
  ['maybe', 'function f(a, b) { probe(x ? a : b, b); }'],
  ['maybe', 'function f(a, b) { let signal = a; signal = b; probe(signal, a); }'],
  ['maybe', 'function f(a, b) { for (const each of [a, ...b]) probe(each, a); }'],
  ['maybe', 'class A { constructor(signal) { this.signal = signal; probe(this.signal, signal); } }'],
  ['different', 'function f(signal) { const outer = signal; return (signal) => probe(signal, outer); }'],
  ['different', 'function f(a, b) { probe(a.signal, b.signal); }'],
  ['different', 'let a = b, b = a; probe(a, c);'],
  ['different', 'function f(node, other) { while (node) node = node.next; probe(node, other); }'],
])('%s: %s', (expected, code) => {
  expect(likeness(code)).toBe(expected);
});

test.each([
  ['const stop = () => 1; probe(stop.bind(null));', ['() => 1']],
  ['let stop = () => 1; stop = () => 2; probe(stop);', ['() => 1', '() => 2']],
  ['class A { constructor() { this.stop = this.stop.bind(this); probe(this.stop); } stop() {} }', ['() {}']],
  ["import { stop } from 'elsewhere'; probe(stop);", []],
])('finds the functions behind %s', (code, expected) => {
  const source = parsed(code);
  const texts = functionsOf(source, probed(source)[0]).map((fn) => textOf(source, fn));
  expect([...new Set(texts)]).toEqual(expected);
});
