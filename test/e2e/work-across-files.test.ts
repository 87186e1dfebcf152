import { expect, it } from 'vitest';
import { project } from './abortlint.js';

const files = {
  'api.js': `import axios from 'axios';
export const api = axios.create();
export const load = (url, signal) => fetch(url, { signal });
export const tryLoad = (url, signal) => fetch(url, { signal }).catch(() => null);
export const withTimeout = (work, ms) => Promise.race([work, new Promise((_, reject) => setTimeout(reject, ms))]);`,
  'report.js': `import { api, withTimeout } from './api.js';
export const report = () => withTimeout(api.get('/report'), 5000);`,
  'search.js': `import { load, tryLoad } from './api.js';
let latest;
export function search(url, show) {
  latest?.abort();
  latest = new AbortController();
  load(url, latest.signal).then(show);
  tryLoad(url, latest.signal).then(show);
}`,
};

it('reads clients, timeout helpers and requests in other files, with nothing installed', () => {
  const { findings } = project(files).json();
  expect(findings.map(({ file, line, rule }) => `${file}:${line} ${rule}`)).toEqual([
    'report.js:2 no-ineffective-timeout',
    'search.js:6 no-unhandled-abort',
  ]);
});
