import { expect, test } from 'vitest';
import { leak } from '../cli/samples.js';
import { project } from './abortlint.js';

test('the imports that kept the check from seeing are named once, the most used first', () => {
  const using = (...imports: string[]) => `${imports.join('\n')}\nexport const f = (signal: AbortSignal) => signal;`;
  const { status, stderr, stdout } = project({
    'one/tsconfig.json': {},
    'one/env.d.ts': "declare module 'virtual:env';",
    'one/a.ts': using(
      "import a from 'zebra/deep';",
      "import fs from 'node:fs';",
      "import s from './a.css';",
      "import 'polyfill';",
      "import e from 'virtual:env';",
      "import c from './client';",
    ),
    'one/client.ts': "export { default } from '@acme/client';",
    'two/a.ts': using("import a from 'zebra';", "import g from './generated';"),
    'two/hidden-signal.ts': "import type { Job } from 'jobs';\nexport const f = async (job: Job) => fetch(job.url);",
    'two/no-signal.ts': "import chalk from 'chalk';\nexport const red = (text: string) => chalk.red(text);",
  }).abortlint();
  expect(status).toBe(0);
  expect(stderr).toMatch(
    /^abortlint: warning: 4 imports .*: zebra, jobs, two\/generated, @acme\/client\. Install .*\n$/,
  );
  expect(stdout).toContain('Some code could not be seen');
});

test.each([[[]], [['--no-types']]])('a syntax error that the parser gets past hides no finding %j', (flags) => {
  const old = `${leak()}\nexport abstract class A { abstract async send(): Promise<void>; }`;
  expect(project({ 'a.ts': old }).json(...flags)).toMatchObject({
    status: 1,
    places: ['a.ts:3'],
    stderr: expect.stringMatching(/^abortlint: warning: a\.ts:\d+:\d+: .*abstract.* in spite of/),
  });
});
