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
