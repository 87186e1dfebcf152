// What user-interface frameworks and retrying libraries do with the values and functions that they are given.

/** The functions that keep their first argument, each with the keys under which its result has it. */
export const stateHolders: ReadonlyMap<string, { keys: string[]; callsFunction?: true }> = new Map([
  ['useRef', { keys: ['current'] }],
  ['useState', { keys: ['0'], callsFunction: true }],
  ['useMemo', { keys: [], callsFunction: true }],
  ['useCallback', { keys: [] }],
  ['ref', { keys: ['value'] }],
  ['shallowRef', { keys: ['value'] }],
  ['$state', { keys: [] }],
]);

/** The hooks whose second argument only lists what they depend on. */
export const hooksWithDependencies: ReadonlySet<string> = new Set([
  'useEffect',
  'useLayoutEffect',
  'useCallback',
  'useMemo',
]);

/** The endings of files whose markup can use the top-level variables of their script. */
export const componentExtensions = ['.vue', '.svelte', '.astro'];

/** The packages that call their first argument again after any rejection, an abort included, unless told otherwise. */
export const retryingPackages: ReadonlySet<string> = new Set(['p-retry', 'async-retry', 'exponential-backoff']);

/** An application that depends on one of these is a server or a user interface, so it runs until it is told to stop. */
export const hostPackages = [
  'express',
  'fastify',
  'hono',
  'koa',
  '@nestjs/core',
  'next',
  'nuxt',
  'react-dom',
  'react-native',
  'vue',
  'svelte',
  '@angular/core',
];
