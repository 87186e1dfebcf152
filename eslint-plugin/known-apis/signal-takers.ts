/** A function that takes a signal. */
export interface Taker {
  /** A package with no `node:`, `globalThis`, or `*` for a function of this name wherever it comes from. */
  module: string;
  /** The export, with dots for members and `()` for what a call gives: `open().readFile`. */
  name: string;
  /** The index of the argument when none before it is left out. `last` comes after any number of others. */
  argument: number | 'last';
  /** The key of that argument under which the signal goes. With none, the argument is the signal. */
  key?: string;
  /** The key that older releases read. */
  formerKey?: string;
  /** What the argument before is, where it can be left out. */
  optional?: 'list' | 'url';
  /** A string in place of the options stands for this key. */
  shorthand?: string;
  /** A callback may follow the options, or stand in their place. */
  callback?: true;
  /** The argument before the options is a body, in which a `signal` may mean anything. */
  sendsData?: true;
  /**
   * `request`: its first argument may be a request with a signal of its own.
   * `watch`: it waits on the streams or emitters that it is given, so it ends when they do.
   * `write`: an abort leaves half a file.
   */
  work?: 'request' | 'watch' | 'write';
}

type Shape = Omit<Taker, 'module' | 'name'>;

const rows = (modules: string[], names: string[], shape: Shape): Taker[] =>
  modules.flatMap((module) => names.map((name) => ({ module, name, key: 'signal', ...shape })));

const file = { shorthand: 'encoding' } as const;
const verbs = ['get', 'post', 'put', 'patch', 'delete', 'head'];

export const signalTakers: Taker[] = [
  ...rows(['globalThis', 'undici'], ['fetch', 'Request'], { argument: 1, work: 'request' }),
  ...rows(['node-fetch', 'cross-fetch'], ['default', 'fetch', 'Request'], { argument: 1, work: 'request' }),
  ...rows(['globalThis'], ['navigator.locks.request'], { argument: 1, callback: true }),
  ...rows(['globalThis'], ['scheduler.postTask'], { argument: 1 }),
  ...rows(['*'], ['pipeTo'], { argument: 1, work: 'watch' }),

  ...rows(['timers/promises'], ['setTimeout', 'setInterval'], { argument: 2 }),
  ...rows(['timers/promises'], ['setImmediate', 'scheduler.wait'], { argument: 1 }),

  ...rows(['fs/promises'], ['readFile', 'watch'], { argument: 1, ...file }),
  ...rows(['fs/promises'], ['writeFile', 'appendFile'], { argument: 2, work: 'write', ...file }),
  ...rows(['fs/promises'], ['open().readFile'], { argument: 0, ...file }),
  ...rows(['fs/promises'], ['open().writeFile', 'open().appendFile'], { argument: 1, work: 'write', ...file }),
  ...rows(['fs'], ['readFile', 'watch'], { argument: 1, callback: true, ...file }),
  ...rows(['fs'], ['writeFile', 'appendFile'], { argument: 2, callback: true, work: 'write', ...file }),
  ...rows(['fs'], ['createReadStream'], { argument: 1, ...file }),
  ...rows(['fs'], ['createWriteStream'], { argument: 1, work: 'write', ...file }),

  ...rows(['events'], ['once', 'on', 'EventEmitter.once', 'EventEmitter.on'], { argument: 2, work: 'watch' }),
  ...rows(['stream/promises'], ['pipeline'], { argument: 'last', work: 'watch' }),
  ...rows(['stream/promises'], ['finished'], { argument: 1, work: 'watch' }),
  ...rows(['stream'], ['finished'], { argument: 1, callback: true, work: 'watch' }),

  ...rows(['child_process'], ['exec'], { argument: 1, callback: true }),
  ...rows(['child_process'], ['execFile'], { argument: 2, optional: 'list', callback: true }),
  ...rows(['child_process'], ['spawn', 'fork'], { argument: 2, optional: 'list' }),
  ...rows(['http', 'https'], ['get', 'request'], { argument: 1, optional: 'url', callback: true }),
  ...rows(['net'], ['connect', 'createConnection'], { argument: 0 }),
  ...rows(['readline', 'readline/promises'], ['createInterface'], { argument: 0, work: 'watch' }),
  ...rows(['readline'], ['createInterface().question'], { argument: 1, callback: true }),
  ...rows(['readline/promises'], ['createInterface().question'], { argument: 1 }),

  ...rows(['bun'], ['fetch'], { argument: 1, work: 'request' }),
  ...rows(['bun'], ['spawn'], { argument: 1, optional: 'list' }),
  ...rows(['globalThis'], ['Deno.readFile', 'Deno.readTextFile'], { argument: 1 }),
  ...rows(['globalThis'], ['Deno.writeFile', 'Deno.writeTextFile'], { argument: 2, work: 'write' }),

  ...rows(['axios'], ['default'], { argument: 1, optional: 'url' }),
  ...rows(['axios'], ['request'], { argument: 0 }),
  ...rows(['axios'], ['get', 'delete', 'head', 'options'], { argument: 1 }),
  ...rows(['axios'], ['post', 'put', 'patch', 'postForm', 'putForm', 'patchForm'], { argument: 2, sendsData: true }),
  ...rows(['ky'], ['default', ...verbs], { argument: 1, work: 'request' }),
  ...rows(['got'], ['default', 'stream', 'paginate', 'paginate.all', ...verbs], { argument: 1, optional: 'url' }),
  ...rows(['undici'], ['request', 'stream', 'pipeline', 'connect', 'upgrade'], { argument: 1 }),
  ...rows(['undici'], ['Client().request', 'Pool().request', 'Agent().request'], { argument: 0 }),
  ...rows(['execa'], ['execa', 'execaNode'], {
    argument: 2,
    optional: 'list',
    key: 'cancelSignal',
    formerKey: 'signal',
  }),
  ...rows(['execa'], ['execaCommand'], { argument: 1, key: 'cancelSignal', formerKey: 'signal' }),
  ...rows(['delay'], ['default'], { argument: 1 }),
];

/** Other spellings of an API, each written `module name`. They are applied in this order. */
export const spellings: { pattern: RegExp; replacement: string }[] = [
  { pattern: /^(fs|timers|stream|readline) promises\./, replacement: '$1/promises ' },
  { pattern: /^globalThis Bun\./, replacement: 'bun ' },
  { pattern: /^got got\b\.?/, replacement: 'got ' },
  // A client with defaults of its own has the methods of the module.
  { pattern: /^(axios|ky|got) ((create|extend)\(\)\.?)+/, replacement: '$1 ' },
];

/** What `util.promisify` makes of the functions that it does not merely relieve of their callback. */
export const promisified: Record<string, string> = {
  'globalThis setTimeout': 'timers/promises setTimeout',
  'globalThis setImmediate': 'timers/promises setImmediate',
  'timers setTimeout': 'timers/promises setTimeout',
  'timers setImmediate': 'timers/promises setImmediate',
  'stream pipeline': 'stream/promises pipeline',
};
