import fs from 'node:fs';
import path from 'node:path';
import * as v from 'valibot';
import { projectRoot } from './folders.js';

export const corpus = path.join(projectRoot, 'bench/corpus');

const site = v.object({
  package: v.string(),
  file: v.string(),
  line: v.number(),
  rule: v.string(),
  expect: v.picklist(['finding', 'silence', 'either']),
  types: v.optional(v.boolean(), false),
});

const run = v.object({
  program: v.string(),
  install: v.array(v.string()),
  expect: v.picklist(['finding', 'silence']),
});

const fault = v.object({
  package: v.string(),
  file: v.string(),
  lines: v.tuple([v.number(), v.number()]),
  kind: v.picklist(['leak', 'unchecked', 'not-passed', 'idle-controller', 'reused', 'timer', 'swallowed']),
  expect: v.picklist(['finding', 'silence']),
  types: v.optional(v.boolean(), false),
});

const appLine = v.object({ repo: v.string(), commit: v.string(), ...v.omit(site, ['package', 'types']).entries });

export type Fault = v.InferOutput<typeof fault>;
export type AppLine = v.InferOutput<typeof appLine>;
export type Site = v.InferOutput<typeof site>;
export type Run = v.InferOutput<typeof run>;

const rowsOf = <T>(name: string, schema: v.GenericSchema<unknown, T>): T[] =>
  fs
    .readFileSync(path.join(corpus, name), 'utf8')
    .trim()
    .split('\n')
    .map((line) => v.parse(schema, JSON.parse(line)));

export const readSites = (): Site[] => rowsOf('sites.jsonl', site);
export const readRuns = (): Run[] => rowsOf('runs.jsonl', run);
export const readFaults = (): Fault[] => rowsOf('faults.jsonl', fault);
export const readAppLines = (): AppLine[] => rowsOf('apps.jsonl', appLine);
