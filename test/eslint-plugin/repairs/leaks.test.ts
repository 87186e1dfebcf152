import { getEventListeners } from 'node:events';
import { createRequire } from 'node:module';
import { setImmediate as turn } from 'node:timers/promises';
import ts from 'typescript';
import { describe, expect, it } from 'vitest';
import { scratch } from '../../cli/scratch.js';
import { lint } from '../rules/no-leaked-listener/lint.js';

/** The code with the first finding's suggestion applied, if it has one. */
function repaired(code: string, options = {}) {
  const fix = lint(code, options)[0]?.suggestions?.[0]?.fix;
  return fix && code.slice(0, fix.range[0]) + fix.text + code.slice(fix.range[1]);
}

const header = `import { addAbortListener, once } from 'node:events';
interface Job { done: Promise<string>; cancel(reason?: unknown): void }
`;

/** Each `op` takes a job and its options, and leaks on some ending. */
const shapes: Record<string, [before: string, after: string]> = {
  'an async function': [
    `
export async function op(job: Job, { signal }: { signal: AbortSignal }) {
  // Stop the job too.
  signal.addEventListener('abort', () => job.cancel(signal.reason), { once: true }); // at most once
  return job.done; // the result
}`,
    `
export async function op(job: Job, { signal }: { signal: AbortSignal }) {
  // Stop the job too.
  const onAbort = () => job.cancel(signal.reason);
  signal.addEventListener('abort', onAbort, { once: true }); // at most once
  try {
    return await job.done; // the result
  } finally {
    signal.removeEventListener('abort', onAbort);
  }
}`,
  ],
  'optional chaining, a name that is taken, and a template': [
    `
export async function op(job: Job, { signal }: { signal?: AbortSignal }) {
  const onAbort = 'taken';
  signal?.addEventListener(
    'abort',
    event => {
      job.cancel(event.type && signal.reason);
    },
  );
  return \`\${await job.done}
\${onAbort}\`;
}`,
    `
export async function op(job: Job, { signal }: { signal?: AbortSignal }) {
  const onAbort = 'taken';
  const onAbort2 = (event: Event) => {
    job.cancel(event.type && signal?.reason);
  };
  signal?.addEventListener(
    'abort',
    onAbort2,
  );
  try {
    return \`\${await job.done}
\${onAbort}\`;
  } finally {
    signal?.removeEventListener('abort', onAbort2);
  }
}`,
  ],
  'a registration under an if': [
    `
export async function op(job: Job, options?: { signal?: AbortSignal }) {
  if (options?.signal) options.signal.addEventListener('abort', function () { job.cancel(this.reason); }, true);
  return await job.done;
}`,
    `
export async function op(job: Job, options?: { signal?: AbortSignal }) {
  let stopListening: (() => void) | undefined;
  if (options?.signal) {
    const onAbort = function (this: AbortSignal) { job.cancel(this.reason); };
    options.signal.addEventListener('abort', onAbort, true);
    stopListening = () => options?.signal?.removeEventListener('abort', onAbort, { capture: true });
  }
  try {
    return await job.done;
  } finally {
    stopListening?.();
  }
}`,
  ],
  'a removal that a rejection skips': [
    `
export async function op(job: Job, { signal }: { signal: AbortSignal }) {
  const stop = () => job.cancel(signal.reason);
  signal.addEventListener('abort', stop);
  const text = await job.done;
  signal.removeEventListener('abort', stop);
  return text;
}`,
    `
export async function op(job: Job, { signal }: { signal: AbortSignal }) {
  const stop = () => job.cancel(signal.reason);
  signal.addEventListener('abort', stop);
  try {
    const text = await job.done;
    return text;
  } finally {
    signal.removeEventListener('abort', stop);
  }
}`,
  ],
  'a promise executor': [
    `
export function op(job: Job, { signal }: { signal: AbortSignal }): Promise<string> {
  return new Promise((resolve, reject) => {
    signal.addEventListener('abort', () => reject(signal.reason));
    job.done.then(resolve, reject);
  });
}`,
    `
export function op(job: Job, { signal }: { signal: AbortSignal }): Promise<string> {
  let stopListening: (() => void) | undefined;
  return new Promise<string>((resolve, reject) => {
    const onAbort = () => reject(signal.reason);
    signal.addEventListener('abort', onAbort);
    stopListening = () => signal.removeEventListener('abort', onAbort);
    job.done.then(resolve, reject);
  }).finally(() => stopListening?.());
}`,
  ],
  "an executor that is an arrow's whole body": [
    `
export const op = (job: Job, options: { signal: AbortSignal }) => new Promise<string>((resolve, reject) => {
  options.signal.addEventListener('abort', () => {
    reject(options.signal.reason);
  });
  job.done.then(resolve, reject);
});`,
    `
export const op = (job: Job, options: { signal: AbortSignal }) => {
  let stopListening: (() => void) | undefined;
  return new Promise<string>((resolve, reject) => {
    const onAbort = () => {
      reject(options.signal.reason);
    };
    options.signal.addEventListener('abort', onAbort);
    stopListening = () => options.signal?.removeEventListener('abort', onAbort);
    job.done.then(resolve, reject);
  }).finally(() => stopListening?.());
};`,
  ],
  'a race': [
    `
export async function op(job: Job, { signal }: { signal: AbortSignal }) {
  const stopped = new Promise<never>((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)));
  return Promise.race([job.done, stopped]);
}`,
    `
export async function op(job: Job, { signal }: { signal: AbortSignal }) {
  let stopListening: (() => void) | undefined;
  const stopped = new Promise<never>((_, reject) => {
    const onAbort = () => reject(signal.reason);
    signal.addEventListener('abort', onAbort);
    stopListening = () => signal.removeEventListener('abort', onAbort);
  });
  return Promise.race([job.done, stopped]).finally(() => stopListening?.());
}`,
  ],
  'a race against events.once': [
    `
export function op(job: Job, { signal }: { signal: AbortSignal }) {
  return Promise.race([job.done, once(signal, 'abort').then(() => signal.throwIfAborted())]);
}`,
    `
export function op(job: Job, { signal }: { signal: AbortSignal }) {
  const raced = new AbortController();
  return Promise.race([job.done, once(signal, 'abort', { signal: raced.signal }).then(() => signal.throwIfAborted())]).finally(() => raced.abort());
}`,
  ],
  'a dropped disposable': [
    `
export async function op(job: Job, { signal }: { signal: AbortSignal }) {
  addAbortListener(signal, () => job.cancel(signal.reason));
  return await job.done;
}`,
    `
export async function op(job: Job, { signal }: { signal: AbortSignal }) {
  const registration = addAbortListener(signal, () => job.cancel(signal.reason));
  try {
    return await job.done;
  } finally {
    registration[Symbol.dispose]();
  }
}`,
  ],
  "a helper's dropped remover": [
    `
function whenAborted(signal: AbortSignal | undefined, run: () => void) {
  if (!signal) return undefined;
  signal.addEventListener('abort', run);
  return () => signal.removeEventListener('abort', run);
}
export async function op(job: Job, { signal }: { signal: AbortSignal }) {
  whenAborted(signal, () => job.cancel(signal.reason));
  return await job.done;
}`,
    `
function whenAborted(signal: AbortSignal | undefined, run: () => void) {
  if (!signal) return undefined;
  signal.addEventListener('abort', run);
  return () => signal.removeEventListener('abort', run);
}
export async function op(job: Job, { signal }: { signal: AbortSignal }) {
  const removeListener = whenAborted(signal, () => job.cancel(signal.reason));
  try {
    return await job.done;
  } finally {
    removeListener?.();
  }
}`,
  ],
  'a function written twice': [
    `
export async function op(job: Job, { signal }: { signal: AbortSignal }) {
  signal.addEventListener('abort', job.cancel.bind(job, 'stop'));
  try { return await job.done; } finally { signal.removeEventListener('abort', job.cancel.bind(job, 'stop')); }
}`,
    `
export async function op(job: Job, { signal }: { signal: AbortSignal }) {
  const onAbort = job.cancel.bind(job, 'stop');
  signal.addEventListener('abort', onAbort);
  try { return await job.done; } finally { signal.removeEventListener('abort', onAbort); }
}`,
  ],
  ...Object.fromEntries(
    [
      ['capture flags that differ', "'abort', stop, { capture: true }"],
      ['a wrong event name', "'aborted', stop"],
      ['no event name', 'stop'],
    ].map(([name, wrong]) => [
      name,
      [wrong, "'abort', stop"].map(
        (removal) => `
export async function op(job: Job, { signal }: { signal: any }) {
  const stop = () => job.cancel(signal.reason);
  signal.addEventListener('abort', stop);
  try { return await job.done; } finally { try { signal.removeEventListener(${removal}); } catch {} }
}`,
      ),
    ]),
  ),
};

/** Runs `op` to one ending on a signal that outlives it. */
async function run(code: string, ending: 'success' | 'failure' | 'abort') {
  const { outputText } = ts.transpileModule(code, {
    compilerOptions: { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ESNext },
  });
  const exports = {};
  new Function('exports', 'require', outputText)(exports, createRequire(import.meta.url));
  const job = {};
  job.done = new Promise((succeed, cancel) => Object.assign(job, { succeed, cancel }));
  const controller = new AbortController();
  const outcome = exports.op(job, { signal: controller.signal }).then(
    (value) => ({ value }),
    (error) => ({ error }),
  );
  await turn();
  if (ending === 'abort') controller.abort('stop');
  else if (ending === 'success') job.succeed('result');
  else job.cancel('failed');
  return { outcome: await outcome, listeners: getEventListeners(controller.signal, 'abort').length };
}

describe.each(Object.entries(shapes))('%s', (_, [before, after]) => {
  it('is repaired as written, and then passes the rule', () => {
    expect(repaired(header + before)).toBe(header + after);
    expect(lint(header + after)).toEqual([]);
  });

  it('keeps tabs and Windows line ends', () => {
    const restyled = (code: string) =>
      (header + code).replace(/^( {2})+/gm, (indent) => '\t'.repeat(indent.length / 2)).replaceAll('\n', '\r\n');
    expect(repaired(restyled(before))).toBe(restyled(after));
  });

  it('leaks before, leaks on no ending after, gives the same results, and still aborts', async () => {
    const endings = ['success', 'failure', 'abort'] as const;
    const runAll = (code: string) => Promise.all(endings.map((ending) => run(code, ending)));
    const [old, mended] = [await runAll(header + before), await runAll(repaired(header + before))];
    expect(old[0].listeners + old[1].listeners).toBeGreaterThan(0);
    expect(mended.map(({ listeners }) => listeners)).toEqual([0, 0, 0]);
    expect(mended.map(({ outcome }) => outcome)).toEqual(old.map(({ outcome }) => outcome));
    expect(mended[2].outcome).toEqual({ error: 'stop' });
  });
});

it('every repair compiles under strict', () => {
  const files = Object.fromEntries(
    Object.values(shapes).map(([before], index) => [`${index}.ts`, repaired(header + before)]),
  );
  const { at } = scratch(files);
  const typeRoots = [new URL('../../../node_modules/@types', import.meta.url).pathname];
  const program = ts.createProgram(Object.keys(files).map(at), {
    strict: true,
    target: ts.ScriptTarget.ESNext,
    module: ts.ModuleKind.Preserve,
    skipLibCheck: true,
    types: ['node'],
    typeRoots,
  });
  expect(ts.getPreEmitDiagnostics(program).map(({ file, messageText }) => [file?.text, messageText])).toEqual([]);
});

it('JavaScript gets no types, and no semicolons where it has none', () => {
  expect(
    repaired(
      `export function wait(ms, signal) {
    return new Promise(resolve => {
        setTimeout(resolve, ms)
        signal.addEventListener('abort', event => resolve(event))
    })
}`,
      { filename: 'a.js' },
    ),
  ).toBe(`export function wait(ms, signal) {
    let stopListening
    return new Promise(resolve => {
        setTimeout(resolve, ms)
        const onAbort = event => resolve(event)
        signal.addEventListener('abort', onAbort)
        stopListening = () => signal.removeEventListener('abort', onAbort)
    }).finally(() => stopListening?.())
}`);
});

describe('no repair is offered', () => {
  const relay = "const own = new AbortController(); signal.addEventListener('abort', () => own.abort());";
  it.each([
    [
      'for a response, whose body still needs the listener',
      `export async function f(url, signal) { ${relay} const answer = await fetch(url, { signal: own.signal }); return answer; }`,
    ],
    [
      'for a resource that the listener acts on',
      `export async function f(db, signal) { const cursor = db.open(); signal.addEventListener('abort', () => cursor.kill()); await cursor.ready; return { cursor }; }`,
    ],
    [
      'for a promise of a response',
      `export const f = (url, signal) => new Promise((resolve) => { const call = https.get(url, resolve); signal.addEventListener('abort', () => call.destroy()); });`,
    ],
    [
      'where a block would hide a variable from the listener',
      `export async function f(db, signal) { signal.addEventListener('abort', () => rows.cancel()); const rows = await db.open(); await rows.done; }`,
    ],
    [
      'where an await would change who catches',
      `export async function f(job, signal) { signal.addEventListener('abort', job.stop); try { return job.run(); } catch { return 0; } }`,
    ],
    [
      'for a listener on each of a list',
      `export async function f(job, signals) { for (const each of signals) each.addEventListener('abort', job.stop); await job.done; }`,
    ],
    [
      'for a promise that is raced again and again',
      `export async function f(job, signal) { const stopped = new Promise((done) => signal.addEventListener('abort', done)); while (job.more) await Promise.race([job.next(), stopped]); }`,
    ],
  ])('%s', (_, code) => {
    expect(lint(code).map(({ suggestions }) => suggestions)).toEqual([undefined]);
  });

  it('but is once the body has been read', () => {
    expect(
      repaired(
        `export async function f(url, signal) { ${relay} const answer = await fetch(url, { signal: own.signal }); return answer.json(); }`,
      ),
    ).toContain('return await answer.json(); } finally {');
  });
});
