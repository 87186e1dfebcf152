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
  findingsIn(
    leak(),
    read({ related, message: 'Read. Mend it.' }),
    seen({ file: 'node_modules/x/x.js', severity: 'warning' }, observed),
  ),
);

describe('text', () => {
  test('shows each finding under its file, with its code, its other places and what to do', async () => {
    expect(await as('text', report)).toMatchInlineSnapshot(`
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
          What to do: Mend it.

      By rule
        no-leaked-listener  1 error, 1 warning

      By package
        your code  1 error
        x          1 warning

      To read more about a rule, run: abortlint explain no-leaked-listener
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
      message: { text: 'Read.\nMend it.\n[It ends here.](1)\n[And here.](2)' },
      locations: [
        { physicalLocation: { artifactLocation: { uri: 'app/a.js' }, region: { startLine: 3, startColumn: 3 } } },
      ],
      relatedLocations: [{ id: 1 }, { id: 2, physicalLocation: { artifactLocation: { uri: 'app/b%20%5B1%5D.js' } } }],
      partialFingerprints: { 'abortlint/v1': report.findings[1].fingerprint },
    });
    expect(results[1].codeFlows[0].threadFlows[0].locations).toHaveLength(3);
    expect(tool.driver.rules[results[1].ruleIndex].id).toBe('no-leaked-listener');
    for (const { id, help } of tool.driver.rules) {
      expect(help.markdown).toContain(`# ${id}`);
      expect(help.markdown.replace(/```[^]*?```|`.*?`/g, '')).not.toMatch(/\]\((?!https?:)/);
    }
  });

  test('doubles every brace of a message', async () => {
    const braced = reportOf(
      findingsIn(leak(), read({ message: 'Use `{ once: true }`.', related: [{ ...related[0], message: '}' }] })),
    );
    expect(JSON.parse(await as('sarif', braced)).runs[0].results[0].message.text).toBe(
      'Use `{{ once: true }}`.\n[}}](1)',
    );
  });

  test("says when GitHub's limits leave results out, and keeps the errors", async () => {
    const [error] = findingsIn(leak(), read());
    const many = reportOf([...Array(25_000).fill({ ...error, severity: 'warning' }), { ...error, file: 'z.js' }]);
    const [{ results, invocations }] = JSON.parse(await as('sarif', many)).runs;
    expect([results.length, results[0].level]).toEqual([25_000, 'error']);
    expect(invocations[0].toolExecutionNotifications[0].message.text).toMatch(/25,001 findings.*5,000.*left out/);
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
        `Read.%0Aa.js:4:3: It ends here.%0Ab [1].js:9:1: And here.%0AMend it.%0ATo read more, run: abortlint explain no-leaked-listener`,
      '1 error, 1 warning (1 file checked).',
      '',
    ]);
  });

  test('say when there are more than GitHub shows', async () => {
    const [error] = findingsIn(leak(), read());
    expect(await as('github', reportOf(Array(10).fill(error)))).not.toContain('::notice');
    expect(await as('github', reportOf(Array(12).fill(error)))).toMatch(/^::notice .* has 2 more\./);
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

test.each(formats)('%s says what could not be seen', async (format) => {
  const partial = { ...reportOf([]), blindSpots: ['An import could not be resolved.'] };
  expect(await as(format, partial)).toMatch(/could not be (resolved|seen)/);
});

test.each(['text', 'html'] as const)(
  '%s shows the gaps of one root cause as one, and names the function to mend',
  async (format) => {
    const gap = (line: number, cause: string) =>
      read({
        rule: 'no-signal-gap',
        line,
        message: 'Cut off.',
        related: [{ file: `${cause}.js`, line: 7, column: 1, message: 'Slow.', function: cause }],
      });
    const shown = await as(format, reportOf(findingsIn(leak(), gap(2, 'getJson'), gap(3, 'poll'), gap(4, 'getJson'))));
    expect(shown.match(/Cut off\./g)).toHaveLength(2);
    expect(shown).toMatch(/getJson\S* at getJson\.js:7:1, .* 1 other call [^]*a\.js:4:3.*return job\.done;[^]*poll/);
    expect(shown).toContain('3 errors');
  },
);

describe('what to do', () => {
  const adviceOn = async (draft) => /What to do: (.*)/.exec(await as('text', reportOf(findingsIn(leak(), draft))))?.[1];

  test.each([
    ["It never sees the timeout. Test for 'TimeoutError'.", "Test for 'TimeoutError'."],
    ['It goes on (a.js:3). So does `b`. Call `log("Done. Bye")` first.', 'Call `log("Done. Bye")` first.'],
    ['It goes on. `load` takes the signal as its last argument.', '`load` takes the signal as its last argument.'],
    ['One sentence, e.g. this one.', undefined],
  ])('is the last sentence of %j', async (message, expected) => {
    expect(await adviceOn(read({ message }))).toBe(expected);
  });

  test("is the rule's own for a leak that only a run has seen", async () => {
    expect(await adviceOn(seen({ message: 'It stays. It piles up.' }))).toBe(docsOf('no-leaked-listener')!.advice);
  });

  test('is the remedy for a finding that was not repaired, if it has one', async () => {
    const declined = (remedy?: string) => read({ message: 'Read. Mend it.', notRepaired: { reason: 'No.', remedy } });
    expect([await adviceOn(declined('Move it.')), await adviceOn(declined())]).toEqual(['Move it.', 'Mend it.']);
  });
});

test.each(formats.filter((format) => format !== 'json'))('%s says all that is known of a finding', async (format) => {
  const drafts = [
    read({ line: 1, harmless: 'Nothing aborts it.' }),
    read({ line: 2, repair: 'stops-more' }),
    read({ line: 3, notRepaired: { reason: 'A lock is held.' } }),
    seen({ line: 4, rule: 'work-after-abort', message: 'It ran on. Stop it.' }, { verdict: 'running', tasks: ['t'] }),
  ];
  const shown = await as(format, reportOf(findingsIn(leak(), ...drafts)));
  for (const words of [
    'Harmless today: Nothing aborts it.',
    'Repair: lets an abort stop more',
    'Not repaired: A lock is held.',
    'work went on after an abort, 10 times',
    'Stop it.',
  ])
    expect(shown).toContain(words);
  expect(shown).not.toMatch(/10 listeners|<svg/);
});

describe.each(['text', 'html'] as const)('%s shows as one entry', (format) => {
  const framesIn = (shown: string) => shown.match(/^ +> \d|<mark>/gm)?.length;

  test('two rules on one line, with the error first', async () => {
    const warning = read({ rule: 'check-aborted-first', severity: 'warning', message: 'Unchecked. Check it.' });
    const shown = await as(format, reportOf(findingsIn(leak(), warning, read({ message: 'Leaks. Remove it.' }))));
    expect(framesIn(shown)).toBe(1);
    expect(shown).toMatch(
      /Leaks\.[^]*Remove it\.[^]*On the same line[^]*check-aborted-first[^]*Unchecked\.[^]*Check it\./,
    );
  });

  test('two calls through one helper, but not two that only share a signal', async () => {
    const calls = (isCause: boolean) =>
      [2, 4].map((line) =>
        read({ line, related: [{ file: 'link.js', line: 7, column: 1, message: 'Here.', isCause }] }),
      );
    const shown = await as(format, reportOf(findingsIn(leak(), ...calls(true))));
    expect(framesIn(shown)).toBe(1);
    expect(shown).toMatch(/at link\.js:7:1, causes this in 1 other call:[^]*a\.js:4:3/);
    expect(framesIn(await as(format, reportOf(findingsIn(leak(), ...calls(false)))))).toBe(2);
  });
});

test('JSON keeps text as it is', async () => {
  expect(JSON.parse(await as('json', hostileReport())).findings[0].message).toBe(hostile);
});
