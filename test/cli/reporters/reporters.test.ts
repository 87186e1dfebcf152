import fs from 'node:fs';
import { stripVTControlCharacters } from 'node:util';
import { describe, expect, test } from 'vitest';
import { docsOf } from '../../../cli/catalogue.js';
import { buildReport, type Report } from '../../../cli/findings/report.js';
import { formats, type Format } from '../../../cli/invocation/flags.js';
import { render } from '../../../cli/reporters/index.js';
import { coloured, plain } from '../../../cli/terminal/colour.js';
import { findingsIn, hostile, hostileReport, leak, read, reportOf, seen } from '../samples.js';
import { faultsInSarif } from './sarif-schema.js';

const as = (format: Format, report: Report, paint = plain) =>
  render(format, report, { paint, inRepository: (file) => `app/${file}` });

const related = [
  { file: 'a.js', line: 4, column: 3, message: 'It ends here.' },
  { file: 'b [1].js', line: 9, column: 1, message: 'And here.' },
];
const observed = { tasks: ['GET /'], stack: ['wait (x.js:3:10)'], calledFrom: { file: 'a.js', line: 1, column: 1 } };
const report = reportOf(
  findingsIn(leak(), read({ related }), seen({ file: 'node_modules/x/x.js', severity: 'warning' }, observed)),
);
const advice = docsOf('no-leaked-listener')!.advice;

describe('text', () => {
  test('shows each finding under its file, with its code, its other places and what to do', async () => {
    expect((await as('text', report)).replaceAll(advice, '…')).toMatchInlineSnapshot(`
      "node_modules/x/x.js (in the dependency x)
        warning  no-leaked-listener  node_modules/x/x.js:3:10
          Seen.

            1 | export async function wait(job, signal) {
            2 |   signal.throwIfAborted();
          > 3 |   signal.addEventListener('abort', () => job.cancel());
              |          ^^^^^^^^^^^^^^^^
            4 |   return job.done;
            5 | }

          a.js:1:1  Called from here.
          Seen at run time (pile-up): 10 listeners, left by "GET /".
            at wait (x.js:3:10)
          What to do: Update x, or report the leak there. Until then, give each call a signal of its own.

      a.js
        error  no-leaked-listener  a.js:3:3
          Read.

            1 | export async function wait(job, signal) {
            2 |   signal.throwIfAborted();
          > 3 |   signal.addEventListener('abort', () => job.cancel());
              |   ^^^^^^^^^^^^^^^^^^^^^^^
            4 |   return job.done;
            5 | }

          a.js:4:3  It ends here.
          b [1].js:9:1  And here.
          What to do: …

      By rule
        no-leaked-listener  1 error, 1 warning

      By package
        your code  1 error
        x          1 warning

      1 error, 1 warning (1 file checked).
      "
    `);
  });

  test('says the same in colour', async () => {
    const painted = await as('text', report, coloured);
    expect(painted).toContain('\x1b[31merror');
    expect(stripVTControlCharacters(painted)).toBe(await as('text', report));
  });

  test('tells a clean run from a blind one', async () => {
    const blind = buildReport([], [{ message: 'No file.' }], { suppressed: 0, filesChecked: 0, processesObserved: 0 });
    expect(await as('text', reportOf([]))).toBe('No findings (1 file checked).\n');
    expect(await as('text', blind)).toBe('Nothing was checked. Incomplete: 1 problem.\n');
  });
});

describe('SARIF', () => {
  test.each([report, reportOf([]), hostileReport()])('is valid: %#', async (each) => {
    const log = JSON.parse(await as('sarif', each));
    expect(faultsInSarif(log)).toEqual([]);
    expect(log.runs[0].invocations[0].executionSuccessful).toBe(each.problems.length === 0);
    expect(faultsInSarif({ ...log, runs: [{}] })).not.toEqual([]);
  });

  test('has what code scanning shows', async () => {
    const [{ tool, results }] = JSON.parse(await as('sarif', report)).runs;
    expect(results[0].occurrenceCount).toBe(10);
    expect(results[1]).toMatchObject({
      level: 'error',
      message: { text: 'Read.\n[It ends here.](1)\n[And here.](2)' },
      locations: [
        { physicalLocation: { artifactLocation: { uri: 'app/a.js' }, region: { startLine: 3, startColumn: 3 } } },
      ],
      relatedLocations: [{ id: 1 }, { id: 2, physicalLocation: { artifactLocation: { uri: 'app/b%20%5B1%5D.js' } } }],
      partialFingerprints: { 'abortlint/v1': report.findings[1].fingerprint },
    });
    expect(results[1].codeFlows[0].threadFlows[0].locations).toHaveLength(3);
    expect(tool.driver.rules[results[1].ruleIndex].id).toBe('no-leaked-listener');
    const page = fs.readFileSync(new URL('../../../docs/rules/check-aborted-first.md', import.meta.url), 'utf8');
    expect(tool.driver.rules.find(({ id }) => id === 'check-aborted-first').help.markdown).toBe(page);
  });

  test('makes no link or placeholder of a name', async () => {
    expect(JSON.parse(await as('sarif', hostileReport())).runs[0].results[0].message.text).toContain(
      '\\[link\\](1) {{0}}',
    );
  });
});

describe('GitHub annotations', () => {
  test('give a line to each finding', async () => {
    expect((await as('github', report)).split('\n').slice(1)).toEqual([
      '::error file=app/a.js,line=3,col=3,endColumn=26,title=abortlint%3A no-leaked-listener::' +
        `Read.%0Aa.js:4:3: It ends here.%0Ab [1].js:9:1: And here.%0A${advice}`,
      '1 error, 1 warning (1 file checked).',
      '',
    ]);
  });

  test('let no text start a command or a property', async () => {
    const commands = (await as('github', hostileReport())).split('\n').filter((line) => line.startsWith('::'));
    expect(commands).toHaveLength(2);
    for (const line of commands) expect(line).toMatch(/^::error file=[^:,]*100%25%2Ca%3Ab%0D%0A[^:,]*,line=1,/);
  });
});

describe('HTML', () => {
  test('has a frame for each finding, a plot for each leak that was seen, and needs nothing else', async () => {
    const page = await as('html', report);
    expect(page.match(/<mark>[^<]*/g)).toEqual(['<mark>addEventListener', '<mark>signal.addEventListener']);
    expect(page.match(/<svg/g)).toHaveLength(1);
    expect(page).not.toMatch(/NaN|undefined|\b(src|href)=|url\(|https?:/);
  });

  test('makes no element of text', async () => {
    const page = await as('html', hostileReport());
    expect(page.match(/<img|<\/script/g)).toEqual(['</script']);
    expect(page).toContain('&#60;img src=x onerror=&#34;');
  });
});

test.each(formats)('%s passes no control character on to a terminal', async (format) => {
  expect((await as(format, hostileReport())).replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
});

test('JSON keeps text as it is', async () => {
  expect(JSON.parse(await as('json', hostileReport())).findings[0].message).toBe(hostile);
});
