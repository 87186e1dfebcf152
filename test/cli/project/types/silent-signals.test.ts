// The selection of files must lose no finding, so each case is also put to the rules with no selection.
import { expect, test } from 'vitest';
import { selectRules } from '../../../../cli/invocation/rule-selection.js';
import { lint } from '../../../../cli/project/lint.js';
import { parseSettings } from '../../../../eslint-plugin/engine.js';
import { open } from './open-project.js';

const setup = {
  rules: selectRules({ onlyRules: [], strict: true }, {}),
  settings: parseSettings({}, ''),
  inlineConfig: true,
};

const library = {
  'node_modules/tools/index.d.ts':
    'export function tool(run: (input: string, extra: { signal: AbortSignal }) => unknown): void;',
  'lib.ts': `export type Stop = AbortSignal;
    export interface Job { url: string; until?: AbortSignal }
    export interface Batch extends Pick<Job, 'until'> { size: number }
    export interface Nested { job: Job }
    export declare const pending: () => Job[];
    export declare const halt: Stop;
    export const owner = new AbortController();
    export class Base { protected readonly ended = AbortSignal.timeout(9); }
    export type Handler = (job: Job) => Promise<unknown>;`,
};

function judge(code: string) {
  expect(code).not.toMatch(/abort|signal/i);
  const names = ['Stop', 'Job', 'Batch', 'Nested', 'pending', 'halt', 'owner', 'Base', 'Handler'].filter((name) =>
    code.includes(name),
  );
  const { project, source, at } = open({
    ...library,
    'main.ts': `import { tool } from 'tools';\nimport { ${names.join()} } from './lib';\n${code}`,
  });
  return { selected: project.hasSilentSignal(at('main.ts')) === 'yes', finds: lint(source, setup).length > 0 };
}

test.each([
  ['an alias', 'export const f = (stop: Stop) => fetch("/");'],
  ['a property', 'export async function f(job: Job) { await fetch(job.url); }'],
  ['a mapped and inherited property', 'export async function f(batch: Batch) { await fetch("/"); }'],
  ['a constraint', 'export async function f<T extends Job>(job: T | undefined) { await fetch("/"); }'],
  ['a pattern', 'export async function f({ url }: Job) { await fetch(url); }'],
  ['a nested pattern', 'export async function f({ job }: Nested) { await fetch(job.url); }'],
  ['an element', 'export const all = pending().map(async (each) => { await fetch(each.url); });'],
  ['an element that is mapped', 'export const all = pending().map((each) => fetch(each.url));'],
  ['an element of a predicate that waits', 'pending().some(async (each) => (await fetch(each.url)).ok);'],
  [
    'a type argument',
    'declare function each<T>(all: T[], run: (one: T) => unknown): void;\neach(pending(), (one) => fetch(one.url));',
  ],
  [
    'a type argument of a property',
    'declare function give<T>(value: T, run: (box: { value: T }) => unknown): void;\ngive(halt, (box) => fetch("/"));',
  ],
  ['a type of function', 'export const f: Handler = (job) => fetch(job.url);'],
  ["a dependency's callback", 'tool(async (input, extra) => { await fetch(input); });'],
  ['a function around', 'export function f(job: Job) { return Promise.all([1].map(() => fetch(job.url))); }'],
  ['a request', 'export const f = (incoming: Parameters<typeof fetch>[0] & { bodyUsed: boolean }) => fetch("/");'],
])('a file is checked whose signal comes by %s', (_, code) => {
  expect(judge(code)).toEqual({ selected: true, finds: true });
});

test('so is one that is handed a controller', () => {
  expect(judge('export const f = (task: { own: typeof owner }) => fetch("/");').selected).toBe(true);
});

test.each([
  'export const f = (url: string, { retries }: { retries: number }) => fetch(url);',
  'export const f = () => fetch("/", halt);',
  'export const f = async () => { await fetch(String(owner)); await fetch("/"); };',
  'export class A extends Base { async f() { tool(() => this.ended); await fetch("/"); } }',
  'export const secure = pending().filter((job) => job.url.startsWith("https"));',
  'export const urlOf = (job: Job) => job.url;',
  'export async function f() { const [job] = pending(); await fetch(job.url); }',
])('a file with no signal at hand is passed over: %s', (code) => {
  expect(judge(code)).toEqual({ selected: false, finds: false });
});
