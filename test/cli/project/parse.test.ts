import { expect, test } from 'vitest';
import { maxNesting } from '../../../cli/project/nesting.js';
import { parse, surelyParses } from '../../../cli/project/parse.js';
import { toSource } from '../../../cli/project/to-source.js';
import { nodesOf } from '../../../eslint-plugin/analysis/syntax/node-index.js';
import { positionOf, textOf } from '../../../eslint-plugin/analysis/syntax/text.js';
import { Kind } from '../../../eslint-plugin/analysis/syntax/tree.js';

const sourceOf = (file: string, text: string) => toSource(file, parse(file, text), {});

function callsIn(file: string, text: string) {
  const source = sourceOf(file, text);
  return nodesOf(source, Kind.CallExpression).map((call) => {
    const { line, column } = positionOf(source, call.range[0]);
    return `${textOf(source, call)} ${line}:${column}`;
  });
}

function failureOf(file: string, text: string) {
  try {
    sourceOf(file, text);
  } catch (error) {
    return `${error.position?.line} ${error.message}`;
  }
}

test.each([
  ['JSX in JavaScript', 'a.js', '<b>🛑</b>;'],
  ['a cast in angle brackets', 'a.ts', '<T>x;'],
  ['decorators', 'a.ts', '@A class B { constructor(@C private d: D) {} }'],
  ['a top-level return', 'a.js', 'if (x) return;'],
  ['a top-level await', 'a.js', 'await x;'],
  ['a top-level loop that awaits', 'a.js', 'for await (const x of y); await using z = w;'],
  ['sloppy mode', 'a.js', 'with (x) { var await = 010; }'],
  ['a shebang and no extension', 'tool', '#!/usr/bin/env node'],
  ['simple Flow', 'a.js', '/* @flow */ let x: number;'],
])('%s parses', (_, file, text) => {
  expect(callsIn(file, `${text}\n/* é🛑 */ go()`)).toEqual(['go() 2:11']);
});

test('the scripts of a Vue file keep their places, and its markup is not read', () => {
  const vue = [
    '<template><template v-if="a < b">🛑<br></template><script>page()</script></template>',
    '<!-- <script>old()</script> -->',
    '<script>first()</script><script src="./x.js" />',
    '<script setup lang="ts" generic="T extends A<B>">',
    '  [second<T>("<template>&amp;")];',
    '</script>',
  ];
  expect(callsIn('a.vue', vue.join('\r\n'))).toEqual(['first() 3:9', 'second<T>("<template>&amp;") 5:4']);
});

test('so do those of a Svelte file', () => {
  const svelte = [
    '<svelte:head><script>page()</script></svelte:head>',
    '<script module>first()</script>',
    '{#if a <b}<Title on:click={() => click()} />{@html "<script>"}{/if}',
    '<script type="application/ld+json">{ "a": 1 }</script>',
    '<script lang="ts">export let a: A; $: second()</script>',
  ];
  expect(callsIn('a.svelte', svelte.join('\n'))).toEqual(['first() 2:16', 'second() 5:39']);
});

test("so do an Astro file's front matter, which may return, and its scripts", () => {
  const astro = [
    '---',
    "import A from './A.astro';",
    'if (first<T>()) return;',
    'a --- b;',
    '---',
    '<p>{page()} --- </p>',
    '<script>second<T>()</script>',
  ];
  expect(callsIn('a.astro', astro.join('\r\n'))).toEqual(['first<T>() 3:5', 'second<T>() 7:9']);
  expect(callsIn('a.astro', '<p>page()</p>')).toEqual([]);
});

test('an error that leaves the tree whole is given with the tree, if that is asked for', () => {
  const old = 'go();\nabstract class A { abstract async send(): void } // The end.';
  expect(parse('a.ts', old, { recover: true }).recoveredFrom).toMatchObject({ position: { line: 2 } });
  expect(() => parse('a.ts', old)).toThrow('abstract');
  for (const cutShort of ['let = = 1;', '"open', '/* open', '\x1b lost();'])
    expect(() => parse('a.ts', `go();\n${cutShort}\nlost();`, { recover: true })).toThrow('Cannot be parsed');
});

test('a failure gives its line and cause', () => {
  expect(failureOf('a.js', '// 🛑\nreturn;\nlet = = 1;')).toBe('3 Cannot be parsed: Unexpected token.');
  expect(failureOf('a.vue', '\n<script lang="coffee"></script>')).toBe(
    '2 Cannot be parsed: its script is in "coffee".',
  );
  expect(failureOf('video.ts', 'G@\0\x10\0')).toBe('undefined Cannot be parsed: it is not text.');
  expect(failureOf('a.js', `\n${'a+'.repeat(maxNesting)}a`)).toMatch(/^2 .* deeper than the limit of \d+ levels/);
});

test.each([
  ['a.ts', 'export const size: number = 1;', true],
  ['a.vue', '<script>run();</script><template><b></template>', true],
  ['a.js', 'export const size: number = 1;', false],
  ['a.ts', 'let = = 1;', false],
])('%s with `%s` surely parses: %s', (file, text, expected) => {
  expect(surelyParses(file, text)).toBe(expected);
});
