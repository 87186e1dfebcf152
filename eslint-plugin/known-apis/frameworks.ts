// What frameworks and retrying libraries do with the values and functions that they are given.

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

/** The calls by which a component hands its framework a function to run. None of them waits for a promise. */
export const lifecycle = {
  /** These run the function that their callback returns as its clean-up. */
  takesCleanUp: /^(use(Layout|IsomorphicLayout)?Effect|\$effect|onMount)$/,
  /** Vue's and Solid's take no clean-up that way. */
  dropsResult: /^(onMounted|onBeforeMount|watch|watchEffect|createEffect)$/,
  /** The methods of a class that its framework calls. */
  methods: /^(componentDid(Mount|Update)|ngOn(Init|Changes)|connectedCallback)$/,
  /** These run once, as the component goes: hooks, and the methods of a class. */
  unmounts:
    /^(onUnmounted|onBeforeUnmount|onScopeDispose|onDestroy|componentWillUnmount|ngOnDestroy|disconnectedCallback|destroy|dispose|(before)?[uU]nmount(ed)?)$/,
} as const;

/** SvelteKit passes the functions of these files a `fetch` of its own, which is called like the global one. */
export const filesGivenFetch = /(^|[\\/])\+(page|layout|server)(\.server)?\.[jt]s$/;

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
  'preact',
  'solid-js',
  'vue',
  'svelte',
  '@angular/core',
];

/** A signal that a framework passes to a function of the user's, whether or not that function declares it. */
export interface Offer {
  /** The framework, as a message names it. */
  by: string;
  /** The index of the argument that holds the signal, and the keys that lead to it. */
  argument: number;
  keys: string[];
  /** The framework may leave the signal out. */
  missing?: 'undefined';
  /** A file that has such a function matches this. */
  text: RegExp;
  /** How the function gets to the framework. */
  place:
    /** Under a key of an object, which has the key `beside` too or is given to `callee`. */
    | { kind: 'option'; key: string; beside?: RegExp; callee?: RegExp }
    /** As an argument of `callee`. If that is a method, its chain of calls starts from `receiver`. */
    | { kind: 'argument'; callee: RegExp; receiver?: RegExp }
    /** As an export of a module, whose path matches `file`. */
    | { kind: 'export'; name: RegExp; file?: RegExp };
}

const httpMethods = /^(GET|POST|PUT|PATCH|DELETE|HEAD)$/;
const exportsHttpMethod = /export (async function|function|const) (GET|POST|PUT|PATCH|DELETE|HEAD)\b/;
const ofRequest = { argument: 0, keys: ['request', 'signal'] };
const reactRouter = {
  by: 'React Router',
  ...ofRequest,
  text: /['"](react-router(-dom)?|@remix-run\/\w+|\.\/\+types\/.*)['"]/,
};

/** The first that fits counts. What only changes data, such as a mutation or an action, is left to finish. */
export const offers: Offer[] = [
  {
    by: 'TanStack Query',
    argument: 0,
    keys: ['signal'],
    text: /queryFn/,
    place: { kind: 'option', key: 'queryFn', beside: /^queryKey$/ },
  },
  {
    by: 'TanStack Router',
    argument: 0,
    keys: ['abortController', 'signal'],
    text: /@tanstack\/\w+-router/,
    place: { kind: 'option', key: 'loader', callee: /^create(File|Root)?Route$/ },
  },
  {
    by: 'tRPC',
    argument: 0,
    keys: ['signal'],
    missing: 'undefined',
    text: /[pP]rocedure\s*\.(input|use|meta|output|query|subscription)\(/,
    place: { kind: 'argument', callee: /^(query|subscription)$/, receiver: /procedure$/i },
  },
  { ...reactRouter, place: { kind: 'export', name: /^(loader|clientLoader)$/ } },
  { ...reactRouter, place: { kind: 'option', key: 'loader', beside: /^(path|index|element|Component)$/ } },
  {
    by: 'SvelteKit',
    ...ofRequest,
    text: exportsHttpMethod,
    place: { kind: 'export', name: httpMethods, file: /[\\/]\+server\.[jt]s$/ },
  },
  {
    by: 'SvelteKit',
    ...ofRequest,
    text: /export (async function|function|const) load\b/,
    place: { kind: 'export', name: /^load$/, file: /[\\/]\+(page|layout)\.server\.[jt]s$/ },
  },
  {
    by: 'Next.js',
    argument: 0,
    keys: ['signal'],
    text: exportsHttpMethod,
    place: { kind: 'export', name: httpMethods, file: /[\\/]route\.[jt]sx?$/ },
  },
  {
    by: 'Nuxt',
    argument: 1,
    keys: ['signal'],
    text: /use(Lazy)?AsyncData/,
    place: { kind: 'argument', callee: /^use(Lazy)?AsyncData$/ },
  },
  {
    by: 'the AI SDK',
    argument: 1,
    keys: ['abortSignal'],
    missing: 'undefined',
    text: /['"](npm:)?ai(@[^'"]*)?['"]/,
    place: { kind: 'option', key: 'execute', beside: /^inputSchema$/, callee: /^(tool|dynamicTool)$/ },
  },
];
