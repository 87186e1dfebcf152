import fc from 'fast-check';

// Small operations, as source text. Each takes `signal` and a `world` that decides how every step comes out.

interface Listening {
  /** Stands first in the function. */
  declare: string;
  register: string;
  remove: string;
}

const stop = 'const stop = () => world.cancel();';
const add = "signal.addEventListener('abort', stop)";
const remove = "signal.removeEventListener('abort', stop)";

const listening = fc.constantFrom<Listening>(
  { declare: stop, register: `${add};`, remove },
  {
    declare: stop,
    register: "signal?.addEventListener('abort', stop, { once: true });",
    remove: "signal?.removeEventListener('abort', stop)",
  },
  {
    declare: 'let stop;',
    register: `if (signal) { stop = () => world.cancel(); ${add}; }`,
    remove: `stop && ${remove}`,
  },
  { declare: `${stop} const alias = signal;`, register: `${add};`, remove: "alias.removeEventListener('abort', stop)" },
  { declare: `${stop} function detach() { ${remove}; }`, register: `${add};`, remove: 'detach()' },
  { declare: `${stop} let undo = () => {};`, register: `${add}; undo = () => ${remove};`, remove: 'undo()' },
  {
    declare: 'let registration;',
    register: 'registration = addAbortListener(signal, () => world.cancel());',
    remove: 'registration[Symbol.dispose]()',
  },
  { declare: 'let undo;', register: 'undo = whenAborted(signal, () => world.cancel());', remove: 'undo()' },
  {
    declare: 'const over = new AbortController();',
    register: "signal.addEventListener('abort', () => world.cancel(), { signal: over.signal });",
    remove: 'over.abort()',
  },
  {
    declare: stop,
    register: "signal.addEventListener('abort', stop, { capture: true });",
    remove: "signal.removeEventListener('abort', stop, { capture: true })",
  },
  // Removals that remove nothing.
  { declare: stop, register: "signal.addEventListener('abort', stop, { capture: true });", remove },
  { declare: stop, register: `${add};`, remove: "signal.removeEventListener('abort', () => stop())" },
);

/** Stands for the removal until a way to listen has been chosen. */
const REMOVE = '$remove';
const maybeRemove = fc.constantFrom(`${REMOVE};`, `${REMOVE};`, '');

/** Each `try` and loop starts with a wait: the rule reads one with no wait as guarding a plain call or clearing a list. */
function statements(depth: number, yields: boolean): fc.Arbitrary<string> {
  const simple = fc.constantFrom(
    'await world.step();',
    `${REMOVE};`,
    `${REMOVE};`,
    'return;',
    'throw world.error;',
    ...(yields ? ['yield 1;'] : []),
  );
  if (depth === 0) return simple;
  const block = statements(depth - 1, yields);
  const compound = fc.oneof(
    simple,
    fc.tuple(block, block).map(([a, b]) => `if (world.choose()) { ${a} } else { ${b} }`),
    block.map((a) => `if (world.choose()) { ${a} }`),
    fc.tuple(block, block).map(([a, b]) => `try { await world.step(); ${a} } catch { ${b} }`),
    fc.tuple(block, maybeRemove).map(([a, b]) => `try { await world.step(); ${a} } finally { ${b} }`),
    fc
      .tuple(block, fc.constantFrom('', 'break;'))
      .map(([a, b]) => `while (world.again()) { await world.step(); ${a} ${b} }`),
  );
  return fc.array(compound, { minLength: 1, maxLength: 2 }).map((list) => list.join(' '));
}

const asyncFunction = fc.boolean().chain((yields) =>
  fc
    .tuple(statements(2, yields), fc.constantFrom('none', 'last', 'finally'))
    .map(([body, closing]) => ({ declare, register }: Listening) => {
      const whole =
        closing === 'finally'
          ? `try { await world.step(); ${body} } finally { ${REMOVE}; }`
          : `${body} ${closing === 'last' ? `${REMOVE};` : ''}`;
      // The first wait keeps the listener from being the teardown of a function with nothing to end.
      return `async function${yields ? '*' : ''} op(signal, world) { ${declare} ${register} await world.pause(); if (world.choose()) { ${closing === 'none' ? '' : `${REMOVE};`} return; } ${whole} }`;
    }),
);

const callback = (settle: string) =>
  fc.constantFrom(
    settle,
    `() => { ${REMOVE}; ${settle}(); }`,
    `() => { ${settle}(); ${REMOVE}; }`,
    `() => finish(${settle})`,
    `() => { if (world.choose()) return ${settle}(); ${REMOVE}; ${settle}(); }`,
    `() => { ${REMOVE}; world.soon(${settle}); }`,
  );

/** What the code around a promise does about the listener. */
const surrounding = fc.constantFrom(
  (promise: string) => `return ${promise};`,
  (promise: string) => `return ${promise}.finally(() => { ${REMOVE}; });`,
  (promise: string) => `return ${promise}.then(() => { ${REMOVE}; });`,
  (promise: string) => `return ${promise}.catch(() => { ${REMOVE}; });`,
  (promise: string) => `return ${promise}.then(() => { ${REMOVE}; }, () => { ${REMOVE}; });`,
  (promise: string) => `try { return await ${promise}; } finally { ${REMOVE}; }`,
  (promise: string) => `await ${promise}; ${REMOVE};`,
);

const executor = (register: string, succeed: string, fail: string) =>
  `new Promise((resolve, reject) => { const finish = (settle) => { ${REMOVE}; settle(); }; ${register} world.start(${succeed}, ${fail}); })`;

// The clean-up is inside the executor or around it, not both: there the rule cannot tell, and stays silent.
const cleanedInside = fc.tuple(callback('resolve'), callback('reject')).map(
  ([succeed, fail]) =>
    ({ declare, register }: Listening) =>
      `function op(signal, world) { ${declare} return ${executor(register, succeed, fail)}; }`,
);

const cleanedAround = surrounding.map(
  (around) =>
    ({ declare, register }: Listening) =>
      `async function op(signal, world) { ${declare} ${around(executor(register, 'resolve', 'reject'))} }`,
);

const race = surrounding.map(
  (around) =>
    ({ declare, register }: Listening) =>
      `async function op(signal, world) { ${declare} ${around(`Promise.race([world.step(), new Promise(() => { ${register} })])`)} }`,
);

/** A CommonJS module that exports `op`. */
export const operations = fc
  .tuple(
    listening,
    fc.oneof({ arbitrary: asyncFunction, weight: 3 }, { arbitrary: cleanedInside, weight: 2 }, cleanedAround, race),
  )
  .map(
    ([way, shape]) => `const { addAbortListener } = require('node:events');
function whenAborted(signal, run) { signal.addEventListener('abort', run); return () => signal.removeEventListener('abort', run); }
exports.op = ${shape(way).replaceAll(REMOVE, way.remove)};
`,
  );
