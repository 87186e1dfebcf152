// Files in the tree that only look like code, or like a package.
import { expect, test } from 'vitest';
import { leak } from '../cli/samples.js';
import { project } from './abortlint.js';

test('a file that Git tracks and ignores is checked, and taken for a template if it does not parse', () => {
  const template = 'export const <%= name %> = 1;\n';
  const { git, json, write } = project({ 'out/t.js': template, 'out/a.js': leak(), '.gitignore': 'out/\n' });
  git('init');
  git('add', '--force', '.');
  expect(json('--no-types')).toMatchObject({
    status: 1,
    places: ['out/a.js:3'],
    blindSpots: [expect.stringContaining('out/t.js')],
  });
  write({ 'broken.js': template });
  expect(json('--no-types', 'out/t.js', 'broken.js').problems).toHaveLength(2);
});

test('a package.json that is not JSON hides no finding, and is an error only if it has settings', () => {
  const { json, write } = project({
    'template/a.js': leak(),
    'template/package.json': '{ "devDependencies": { {{#if lint}} "abortlint": "*" {{/if}} } }',
  });
  expect(json('--no-types')).toMatchObject({ status: 1, places: ['template/a.js:3'] });
  write({ 'template/package.json': '{ {{name}} "abortlint": { "ignore": [] } }' });
  expect(json('--no-types')).toMatchObject({
    status: 2,
    places: ['template/a.js:3'],
    problems: [{ message: expect.stringMatching(/^template\/package\.json.*Not valid JSON/) }],
  });
});
