import { expect, test } from 'vitest';
import { copiesArguments } from '../../../eslint-plugin/analysis/model/work/copying-boundaries.js';
import { callsNamed, functionsIn } from '../../../eslint-plugin/analysis/syntax/node-index.js';
import { parsed } from './parsed.js';

/** `other` is the file whose first function the call of `load` runs. */
function copies(code: string, other?: string) {
  const source = parsed(code);
  const callee = other && { ...parsed(other), filename: 'other.ts' };
  source.services = {
    program: {},
    abortlint: { definitionOf: () => callee && { source: callee, fn: functionsIn(callee)[0] } },
  };
  return copiesArguments(source, callsNamed(source, 'load')[0]);
}

const imported = "import { load } from './other'; load();";
const exposed = "import { expose } from 'comlink'; export function load() {} expose({ load });";

test.each([
  [true, imported, "'use server'; export async function load() {}"],
  [false, `'use server'; ${imported}`, "'use server'; export async function load() {}"],
  [false, imported, "'use strict'; export async function load() {}"],
  [true, "async function load() { 'use server'; } load();", undefined],
  [false, "'use server'; async function load() {} load();", undefined],
  [true, "import * as Comlink from 'comlink'; const api = Comlink.wrap(worker); api.load();", undefined],
  [true, "import { spawn } from 'threads'; const { load } = await spawn(worker); load();", undefined],
  [true, 'export const run = (api) => api.load();', exposed],
  [false, imported, exposed],
  [
    true,
    'window.api.load();',
    "import { contextBridge } from 'electron'; contextBridge.exposeInMainWorld('api', { load() {} });",
  ],
])('%s for %s, with %s', (expected, code, other) => {
  expect(copies(code, other)).toBe(expected);
});
