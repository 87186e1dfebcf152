import { execFileSync, spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { project } from './abortlint.js';

const root = fileURLToPath(new URL('../..', import.meta.url));

/** The value of an expression in a process that loads the built package by its name. */
function evaluate(expression: string) {
  const script = `Promise.resolve(${expression}).then((value) => console.log(JSON.stringify(value)))`;
  return JSON.parse(execFileSync(process.execPath, ['-e', script], { cwd: root, encoding: 'utf8' }));
}

// Users' programs depend on all that is listed here. Add to the lists; never rename or take out.
describe('the public surface', () => {
  it('entry points', () => {
    expect(manifest.bin).toEqual({ abortlint: 'dist/cli/bin.js' });
    expect(Object.keys(manifest.exports)).toEqual([
      './eslint-plugin',
      './runtime',
      './register',
      './vitest',
      './jest',
      './jest-jsdom',
      './mocha',
      './node-test',
      './ava',
      './settings.schema.json',
      './package.json',
    ]);
  });

  it.each(["require('abortlint/runtime')", "import('abortlint/runtime')"])('%s', (load) => {
    const names = evaluate(
      `Promise.resolve(${load}).then((all) => Object.keys(all).filter((name) => typeof all[name] === 'function').sort())`,
    );
    expect(names).toEqual(['acceptLeaks', 'assertAbortable', 'assertNoLeaks', 'findLeaks', 'install', 'startTask']);
  });

  it('the wrapper for other Jest environments', () => {
    expect(evaluate("typeof require('abortlint/jest').withAbortlint")).toBe('function');
  });

  it('the presets, the same by import and by require', () => {
    expect(
      evaluate(
        "import('abortlint/eslint-plugin').then((loaded) => loaded.default === require('abortlint/eslint-plugin'))",
      ),
    ).toBe(true);
    const recommended = {
      'abortlint/no-leaked-listener': 'error',
      'abortlint/forward-signal': 'error',
      'abortlint/no-misused-signal': 'error',
      'abortlint/check-aborted-first': 'warn',
      'abortlint/no-ineffective-timeout': 'warn',
      'abortlint/no-unhandled-abort': 'warn',
    };
    expect(evaluate("require('abortlint/eslint-plugin').configs.recommended.rules")).toMatchObject(recommended);
    expect(evaluate("require('abortlint/eslint-plugin').configs.strict.rules")).toMatchObject({
      'abortlint/no-leaked-listener': ['error', { harmless: true }],
      'abortlint/no-misused-signal': ['error', { harmless: true }],
      'abortlint/check-aborted-first': ['warn', { harmless: true }],
      'abortlint/forward-signal': ['error', { requestSignals: true }],
      'abortlint/no-unabortable-await': ['warn', { harmless: true }],
      'abortlint/keep-abort-reason': ['error', { harmless: true }],
    });
  });

  it("the rules' options", () => {
    const options = evaluate(
      "Object.entries(require('abortlint/eslint-plugin').rules).flatMap(([name, { meta }]) => Object.keys(meta.schema[0]?.properties ?? {}).map((key) => `${name} ${key}`))",
    );
    expect(options).toEqual(expect.arrayContaining(['forward-signal fileWrites', 'forward-signal requestSignals']));
  });

  it('flags', () => {
    const listed = project({})
      .abortlint('--help')
      .stdout.match(/(?<=^ +(-\w, )?)--[a-z-]+/gm);
    expect(listed).toEqual([
      '--rule',
      '--strict',
      '--include-harmless',
      '--no-types',
      '--no-inline-config',
      '--staged',
      '--changed',
      '--force-exclude',
      '--stdin-filename',
      '--cache',
      '--cache-location',
      '--fix',
      '--fix-suggestions',
      '--diff',
      '--format',
      '--output-file',
      '--quiet',
      '--max-warnings',
      '--suppress-all',
      '--prune-suppressions',
      '--suppressions-location',
      '--write',
      '--help',
      '--version',
    ]);
  });

  it('JSON fields', () => {
    const { abortlint, at, read } = project({});
    abortlint('run', '-f', 'json', '-o', at('seen.json'), '--', process.execPath, `${root}examples/server.js`);
    const report = JSON.parse(read('seen.json'));
    const [finding] = report.findings;
    const keys = (object: object) => Object.keys(object).sort().join(' ');
    expect(report.version).toBe(1);
    expect([report, report.summary, finding, finding.related[0], finding.runtime, finding.excerpt].map(keys)).toEqual([
      'covered findings problems summary version',
      'byPackage byRule dependencies errors filesChecked listenersSeen ownCode processesObserved requestsWatched suppressed testsWatched warnings',
      'column endColumn endLine evidence excerpt file fingerprint line message needs related rule runtime severity',
      'column file line message',
      'count signalMadeAt stack tasks timeline verdict',
      'column line lines',
    ]);
  });
});

it('requiring the Vitest adapter says what to do instead', () => {
  const { stderr } = spawnSync(process.execPath, ['-e', "require('abortlint/vitest')"], {
    cwd: root,
    encoding: 'utf8',
  });
  expect(stderr).toContain("List it in Vitest's `setupFiles`");
});

it('the tarball holds the build and the manual, and nothing else', () => {
  const [{ files }] = JSON.parse(
    execFileSync('npm', ['pack', '--dry-run', '--json', '--ignore-scripts'], { cwd: root, encoding: 'utf8' }),
  );
  const paths = files.map(({ path }) => path);
  expect(paths).toEqual(
    expect.arrayContaining([
      'README.md',
      'CHANGELOG.md',
      'package.schema.json',
      'settings.schema.json',
      'dist/cli/bin.js',
      'dist/runtime-tracker/package.json',
      'docs/rules/no-leaked-listener.md',
    ]),
  );
  expect(
    paths.filter(
      (path) =>
        !/^(LICENSE|(README|CHANGELOG)\.md|package\.json|\w+\.schema\.json|docs\/.+\.(md|png)|dist\/.+\.([cm]?js|d\.[cm]?ts|json))$/.test(
          path,
        ),
    ),
  ).toEqual([]);
});

it('the demo shows both faults, sees the leak happen, and exits with 0', () => {
  const { status, stdout, stderr } = spawnSync(process.execPath, ['examples/demo.js'], {
    cwd: root,
    encoding: 'utf8',
    env: { ...process.env, NO_COLOR: '1' },
  });
  expect(stdout).toMatch(
    /no-leaked-listener +server\.js:11:5[^]+forward-signal +server\.js:17:26[^]+AbortableError: [^]+Started at export\.js:9/,
  );
  expect(stderr).toContain('20 listeners');
  expect(status).toBe(0);
});
