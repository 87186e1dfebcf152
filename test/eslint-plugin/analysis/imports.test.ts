import { expect, test } from 'vitest';
import { apiOf } from '../../../eslint-plugin/analysis/syntax/imports.js';
import { parsed, probed } from './parsed.js';

function api(code) {
  const source = parsed(code);
  return apiOf(source, probed(source)[0]);
}

test.each([
  "import { once } from 'node:events'; probe(once);",
  "import { once as first } from 'events'; probe(first);",
  "import events from 'events'; probe(events.once);",
  "import * as events from 'events'; probe(events.default['once']);",
  "import events = require('events'); probe(events.once);",
  "const { once: first } = require('events'); const alias = first; probe(alias);",
  "const { once } = await import('node:events'); probe(once);",
  "const events_1 = __importDefault(require('events')); probe((0, events_1.default.once));",
  "probe(process.getBuiltinModule('events').once);",
])('knows events.once in %s', (code) => {
  expect(api(code)).toEqual({ module: 'events', name: 'once' });
});

test.each(['probe(fetch);', 'probe(globalThis.fetch);', 'const { fetch: get } = window; probe(get);'])(
  'knows the global fetch in %s',
  (code) => {
    expect(api(code)).toEqual({ module: 'globalThis', name: 'fetch' });
  },
);

test.each([
  'function f(fetch) { probe(fetch); }',
  'function fetch() {} probe(fetch);',
  "let once = require('events').once; once = other; probe(once);",
  'probe(require(name).once);',
])('knows no API in %s', (code) => {
  expect(api(code)).toBeUndefined();
});

test.each([
  ['npm:ky', 'ky'],
  ['npm:ky@1.2', 'ky'],
  ['npm:@scope/name@^2/client/index.js', '@scope/name/client/index.js'],
  ['jsr:@scope/name', '@scope/name'],
  ['https://cdn.example/@scope/name@2?target=deno', '@scope/name'],
  ['https://cdn.example/npm/ky@1/+esm', 'ky'],
  ['https://cdn.example/ky', 'https://cdn.example/ky'],
])('takes %s for %s', (specifier, module) => {
  expect(api(`import all from '${specifier}'; probe(all);`)).toEqual({ module, name: '' });
});
