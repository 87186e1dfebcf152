import fs from 'node:fs';
import { expect, test } from 'vitest';
import { leak } from '../cli/samples.js';
import { project } from './abortlint.js';

const name = 'abortlint-suppressions.json';

test("a baseline's whole life", () => {
  const { abortlint, json, write, read, at } = project({ 'a.js': leak('old'), 'b.js': leak(), 'gone.js': leak() });
  const listed = () => JSON.parse(read(name)).suppressions.map(({ file }) => file);

  expect(abortlint('--suppress-all')).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('Recorded 3 new findings'),
  });

  write({ 'a.js': `// Moved.\n\n${leak('old')}` });
  expect(abortlint()).toMatchObject({
    status: 0,
    stdout: 'No new findings (3 files checked). The baseline hides 3 findings.\n',
  });

  write({ 'a.js': leak('twin') + leak('old') });
  expect(abortlint('-f', 'json', '-o', 'saved.json').status).toBe(1);
  // The saved report has had the baseline applied. A second time must not hide the twin.
  expect(json('report', 'saved.json')).toMatchObject({ status: 1, places: ['a.js:3'], summary: { suppressed: 3 } });
  expect(abortlint('report', 'saved.json', '--prune-suppressions').status).toBe(2);

  write({ 'a.js': '// Mended.', 'b.js': `${leak()})` });
  fs.rmSync(at('gone.js'));
  expect(abortlint('a.js')).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('still lists 2 fixed findings'),
  });

  abortlint('--prune-suppressions', '--rule', 'forward-signal');
  expect(listed()).toEqual(['a.js', 'b.js', 'gone.js']);
  // b.js does not parse, so nothing shows it to be mended.
  expect(abortlint('--prune-suppressions').status).toBe(2);
  expect(listed()).toEqual(['b.js']);

  write({ 'a.js': leak('old'), 'b.js': leak() });
  expect(json()).toMatchObject({ status: 1, places: ['a.js:3'] });
});

test('recording some paths keeps the entries of others, and what people added to them', () => {
  const { abortlint, write, read } = project({ 'a.js': leak(), 'b.js': leak() });
  const record = (file: string) => abortlint(file, '--suppress-all', '--suppressions-location', 'config/');
  record('a.js');
  write({ [`config/${name}`]: read(`config/${name}`).replace('"file"', '"reason": "Known.", "file"') });
  record('b.js');
  expect(JSON.parse(read(`config/${name}`)).suppressions).toMatchObject([
    { file: 'a.js', reason: 'Known.' },
    { file: 'b.js' },
  ]);
});

test.each([
  ['{ "version": 2 }', `${name}: This baseline is of version 2`],
  ['<<<<<<< HEAD', `${name}: Not valid JSON`],
])('a baseline that cannot be used hides nothing, and is not written over: %s', (content, message) => {
  const { json, read } = project({ 'a.js': leak(), [name]: content });
  expect(json('--suppress-all')).toMatchObject({
    status: 2,
    places: ['a.js:3'],
    stderr: expect.stringContaining(message),
  });
  expect(read(name)).toBe(content);
});

test('a baseline that is named must exist', () => {
  const { status, stderr } = project({ 'a.js': '' }).abortlint('--suppressions-location', 'typo.json');
  expect({ status, stderr }).toEqual({
    status: 2,
    stderr: 'abortlint: error: typo.json: Cannot be read: no such file or directory.\n',
  });
});
