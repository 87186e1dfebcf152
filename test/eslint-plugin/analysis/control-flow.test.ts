import { expect, test } from 'vitest';
import { exitsOf } from '../../../eslint-plugin/analysis/flow/control-flow.js';
import { nodesOf } from '../../../eslint-plugin/analysis/syntax/node-index.js';
import { Kind, nameOf } from '../../../eslint-plugin/analysis/syntax/tree.js';
import { parsed } from './parsed.js';

const sorted = (letters) => [...new Set(letters)].sort().join('');

/** Each way out of a function with this body, with the one-letter functions that are sure to have been called by then. */
function exits(body) {
  const [fn] = nodesOf(parsed(`async function* f() { ${body} }`), Kind.FunctionDeclaration);
  const found = exitsOf(fn, '', {
    join: (a, b) => sorted([...a].filter((letter) => b.includes(letter))),
    after: (node, called) => (node.type === Kind.CallExpression ? sorted(called + nameOf(node.callee)) : called),
  });
  return found.map(({ kind, state }) => `${kind}:${state}`).join(' ');
}

test.each([
  ['a(); b();', 'end:ab'],
  ['if (x) { a(); b(); } else a();', 'end:a'],
  ['if (x) return a(); throw b();', 'return:a throw:b'],
  ['x && a(); x ?? b(); x ? c() : c();', 'end:c'],
  ['if (!(x && a())) return; b();', 'return: end:ab'],
  ['const later = () => a(); function inner() { b(); }', 'end:'],
  ['await a(); yield b(); c();', 'await:a yield:ab end:abc'],
  ['while (x) a();', 'end:'],
  ['do a(); while (x);', 'end:a'],
  ['for (;;) a();', ''],
  ['while (true) { a(); if (x) break; b(); }', 'end:a'],
  ['for await (const item of a()) b();', 'await:a end:a'],
  ['outer: for (;;) { for (;;) { if (x) continue outer; a(); break outer; } }', 'end:a'],
  ['block: { if (x) break block; a(); } b();', 'end:b'],
  ['switch (x) { case 1: a(); case 2: b(); break; default: b(); }', 'end:b'],
  ['switch (x) { case 1: a(); }', 'end:'],
  ['switch (x) { case a(): return; case b(): }', 'return:a end:ab'],
  ['try { a(); b(); } catch { c(); }', 'end:a'],
  ['try { await a(); return b(); } finally { c(); }', 'await:ac return:abc'],
  ['try { throw a(); } finally { return b(); }', 'return:ab'],
  ['for (;;) { try { break; } finally { a(); } }', 'end:a'],
])('%s', (body, expected) => {
  expect(exits(body)).toBe(expected);
});
