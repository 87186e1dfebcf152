// The functions that take a signal: where it goes, how long their work can take, and how an abort shows.
// test/eslint-plugin/known-apis runs each row against the real API, but for those that need another runtime or package.
//
// Run once in the same way: Chromium 156, Deno 2.9 and Bun 1.4 (listeners were not counted there); the common methods
// of openai 6.49, and its completions in 7.0 and 7.6; @anthropic-ai/sdk 1.23; `send` of @aws-sdk/client-s3 3.1193.
// Read from their source or types: ai 6.0, @google/genai 2.32, @langchain/core 1.5, @modelcontextprotocol/sdk 1.32,
// @octokit/request 10.0, @azure/storage-blob 12.32, keyvault-secrets 4.11 and cosmos 4.9, Supabase 2.109, zx 8.8,
// glob 11, 13 and 15, fetch-event-source 2.0, and the rest of openai and @aws-sdk.

/**
 * How an abort shows. The promise `rejects`; the result `emitsError`, which kills the process if nothing listens; it
 * `callsBack` with an error; or it `endsQuietly`, just as if the work were complete.
 */
export type AbortEffect = 'rejects' | 'emitsError' | 'callsBack' | 'endsQuietly';

/** A function that takes a signal. */
export interface Taker {
  /** A package with no `node:`, `globalThis`, or `*` for a function of this name wherever it comes from. */
  module: string;
  /** The export, with dots for members and `()` for what a call gives: `open().readFile`. A last `*` is any method. */
  name: string;
  /** The index of the argument when none before it is left out. `last` comes after any number of others. */
  argument: number | 'last';
  /** The key of that argument under which the signal goes. With none, the argument is the signal. */
  key?: string;
  /** The key of that argument which holds the options, where they are one level down: `{ config: { abortSignal } }`. */
  under?: string;
  /** A builder takes no signal as an argument. It gets one by a call of this method, anywhere later in its chain. */
  chained?: string;
  /** `slow` is the network, a subprocess, a sleep, a stream or a wait for an event. `brief` is one local file. */
  duration: 'slow' | 'brief';
  onAbort: AbortEffect;
  /** The `name` of the error for an abort, where the library wraps it in one of its own. */
  errorName?: string;
  /** An option that changes `onAbort`. It is set, in any argument, to anything but its value `usually`. */
  mode?: { key: string; usually: boolean; onAbort: AbortEffect };
  /** Options beside which a signal is an error. */
  refusedWith?: string[];
  /** An option that the API ignores once it has a signal. */
  displaces?: string;
  /** It never removes its own listener from the signal. */
  leavesListener?: true;
  /** How the releases before a major and minor version differ. */
  before?: { version: [number, number]; differences: Pick<Taker, 'key' | 'leavesListener'> };
  /** The key that older releases read. The look-up adds it where it cannot tell which release is in use. */
  formerKey?: string;
  /** What the argument before is, where it can be left out. */
  optional?: 'list' | 'url';
  /** A string in place of the options stands for this key. */
  shorthand?: string;
  /** A callback may follow the options, or stand in their place. */
  callback?: true;
  /** The argument before the options is a body, in which a `signal` may mean anything. */
  sendsData?: true;
  /** Given options alone, it returns a copy of itself that uses them. It is also a tag for templates. */
  binds?: true;
  /**
   * `request`: its first argument may be a request with a signal of its own.
   * `watch`: it waits on the streams, emitters or tasks that it is given, so it ends when they do.
   * `write`: an abort leaves half a file.
   */
  work?: 'request' | 'watch' | 'write';
}

/** What holds for a row that does not say otherwise, and for every row of a user's. */
export const usualTaker = { duration: 'slow', onAbort: 'rejects' } as const;

type Shape = Pick<Taker, 'argument'> & Partial<Omit<Taker, 'module' | 'name'>>;

const rows = (modules: string[], names: string[], shape: Shape): Taker[] =>
  modules.flatMap((module) => names.map((name) => ({ module, name, key: 'signal', ...usualTaker, ...shape })));

const file = { shorthand: 'encoding', duration: 'brief' } as const;
const emits = { onAbort: 'emitsError' } as const;
const callsBack = { callback: true, onAbort: 'callsBack' } as const;
const quiet = { onAbort: 'endsQuietly' } as const;
const verbs = ['get', 'post', 'put', 'patch', 'delete', 'head'];
const axios = { errorName: 'CanceledError' };
const execa: Partial<Taker> = {
  key: 'cancelSignal',
  binds: true,
  mode: { key: 'reject', usually: true, ...quiet },
  before: { version: [9, 0], differences: { key: 'signal' } },
};
const mayStream: Taker['mode'] = { key: 'stream', usually: false, ...quiet };
const members = (owner: string, names: string[]): string[] => names.map((name) => `${owner}.${name}`);
const ofClient = (...names: string[]): string[] => members('client()', names);
const abortSignal = { key: 'abortSignal', sendsData: true } as const;
const openAi: Partial<Taker> = {
  sendsData: true,
  mode: mayStream,
  before: { version: [7, 6], differences: { leavesListener: true } },
};
const mcp = { sendsData: true, leavesListener: true } as const;
/** Supabase gives every failure, an abort included, as the `error` of its result. */
const supabase = { sendsData: true, ...quiet } as const;

export const signalTakers: Taker[] = [
  ...rows(['globalThis', 'undici'], ['fetch', 'Request'], { argument: 1, work: 'request' }),
  ...rows(['node-fetch'], ['default', 'Request'], { argument: 1, work: 'request' }),
  ...rows(['cross-fetch'], ['default', 'fetch', 'Request'], { argument: 1, work: 'request' }),
  ...rows(['globalThis'], ['navigator.locks.request'], {
    argument: 1,
    callback: true,
    refusedWith: ['ifAvailable', 'steal'],
  }),
  ...rows(['globalThis'], ['scheduler.postTask'], { argument: 1 }),
  ...rows(['*'], ['pipeTo'], { argument: 1, work: 'watch' }),

  ...rows(['timers/promises'], ['setTimeout', 'setInterval'], { argument: 2 }),
  ...rows(['timers/promises'], ['scheduler.wait'], { argument: 1 }),
  ...rows(['timers/promises'], ['setImmediate'], { argument: 1, duration: 'brief' }),

  ...rows(['fs/promises'], ['readFile'], { argument: 1, ...file }),
  ...rows(['fs/promises'], ['watch'], { argument: 1, shorthand: 'encoding' }),
  ...rows(['fs/promises'], ['writeFile', 'appendFile'], { argument: 2, work: 'write', ...file }),
  ...rows(['fs/promises'], ['open().readFile'], { argument: 0, ...file }),
  ...rows(['fs/promises'], ['open().writeFile', 'open().appendFile'], { argument: 1, work: 'write', ...file }),
  ...rows(['fs'], ['readFile'], { argument: 1, ...callsBack, ...file }),
  ...rows(['fs'], ['watch'], { argument: 1, callback: true, shorthand: 'encoding', ...quiet }),
  ...rows(['fs'], ['writeFile', 'appendFile'], { argument: 2, work: 'write', ...callsBack, ...file }),
  ...rows(['fs'], ['createReadStream'], { argument: 1, ...emits, ...file }),
  ...rows(['fs'], ['createWriteStream'], { argument: 1, work: 'write', ...emits, ...file }),

  ...rows(['events'], ['once', 'on', 'EventEmitter.once', 'EventEmitter.on'], { argument: 2, work: 'watch' }),
  ...rows(['stream/promises'], ['pipeline'], { argument: 'last', work: 'watch' }),
  ...rows(['stream/promises'], ['finished'], { argument: 1, work: 'watch' }),
  ...rows(['stream'], ['finished'], { argument: 1, work: 'watch', ...callsBack }),

  ...rows(['child_process'], ['exec'], { argument: 1, ...callsBack }),
  ...rows(['child_process'], ['execFile'], { argument: 2, optional: 'list', ...callsBack }),
  ...rows(['child_process'], ['spawn', 'fork'], { argument: 2, optional: 'list', ...emits }),
  ...rows(['http', 'https'], ['get', 'request'], { argument: 1, optional: 'url', callback: true, ...emits }),
  ...rows(['http2'], ['connect().request'], { argument: 1, ...emits }),
  ...rows(['net'], ['connect', 'createConnection'], { argument: 0, leavesListener: true, ...emits }),
  ...rows(['readline', 'readline/promises'], ['createInterface'], { argument: 0, work: 'watch', ...quiet }),
  ...rows(['readline'], ['createInterface().question'], { argument: 1, callback: true, ...quiet }),
  ...rows(['readline/promises'], ['createInterface().question'], { argument: 1 }),

  ...rows(['bun'], ['fetch'], { argument: 1, work: 'request' }),
  ...rows(['bun'], ['spawn'], { argument: 1, optional: 'list', ...quiet }),
  ...rows(['globalThis'], ['Deno.readFile', 'Deno.readTextFile'], { argument: 1, duration: 'brief' }),
  ...rows(['globalThis'], ['Deno.writeFile', 'Deno.writeTextFile'], { argument: 2, work: 'write', duration: 'brief' }),
  ...rows(['globalThis'], ['Deno.Command'], { argument: 1, ...quiet }),

  ...rows(['axios'], ['default'], { ...axios, argument: 1, optional: 'url' }),
  ...rows(['axios'], ['request'], { ...axios, argument: 0 }),
  ...rows(['axios'], ['get', 'delete', 'head', 'options'], { ...axios, argument: 1 }),
  ...rows(['axios'], ['post', 'put', 'patch', 'query', 'postForm', 'putForm', 'patchForm'], {
    ...axios,
    argument: 2,
    sendsData: true,
  }),
  ...rows(['ky'], ['default', ...verbs], { argument: 1, work: 'request' }),
  ...rows(['ofetch'], ['ofetch', 'ofetch.raw'], {
    argument: 1,
    work: 'request',
    displaces: 'timeout',
    errorName: 'FetchError',
  }),
  ...rows(['got'], ['default', 'paginate', 'paginate.all', 'paginate.each', ...verbs], {
    argument: 1,
    optional: 'url',
  }),
  ...rows(['got'], ['stream', ...members('stream', verbs)], { argument: 1, optional: 'url', ...emits }),
  ...rows(['undici'], ['request', 'stream', 'connect', 'upgrade'], { argument: 1, optional: 'url' }),
  ...rows(['undici'], ['pipeline'], { argument: 1, optional: 'url', ...emits }),
  ...rows(['undici'], ['Client().request', 'Pool().request', 'Agent().request'], { argument: 0 }),

  ...rows(['execa'], ['execa', 'execaNode', '$'], { argument: 2, optional: 'list', ...execa }),
  ...rows(['execa'], ['execaCommand'], { argument: 1, ...execa }),
  ...rows(['zx'], ['$'], { argument: 0, binds: true, mode: { key: 'nothrow', usually: false, ...quiet } }),
  ...rows(['glob'], ['glob', 'globIterate'], {
    argument: 1,
    before: { version: [15, 0], differences: { leavesListener: true } },
  }),
  ...rows(['@microsoft/fetch-event-source'], ['fetchEventSource'], { argument: 1, leavesListener: true, ...quiet }),
  ...rows(['delay'], ['default'], { argument: 1 }),
  ...rows(['p-retry'], ['default'], { argument: 1 }),
  ...rows(['p-map'], ['default'], { argument: 2, work: 'watch' }),
  ...rows(['p-queue'], ['client().add'], { argument: 1, work: 'watch' }),

  ...rows(
    ['openai'],
    ofClient(
      ...['chat.completions.create', 'chat.completions.parse', 'chat.completions.stream', 'completions.create'],
      ...['responses.create', 'responses.parse', 'responses.stream', 'embeddings.create', 'moderations.create'],
      ...['images.generate', 'images.edit', 'images.createVariation', 'videos.create', 'responses.compact'],
      ...['audio.speech.create', 'audio.transcriptions.create', 'audio.translations.create', 'models.retrieve'],
      ...members('files', ['create', 'content', 'list', 'retrieve']),
      ...members('batches', ['create', 'list', 'retrieve']),
      ...['chat.completions.runTools', 'beta.chat.completions.parse', 'beta.chat.completions.stream'],
      ...['conversations.create', 'beta.threads.create', 'beta.threads.createAndRun', 'vectorStores.create'],
    ),
    { argument: 1, ...openAi },
  ),
  ...rows(['openai'], ofClient('models.list'), { argument: 0, ...openAi }),
  ...rows(
    ['openai'],
    ofClient(
      ...['responses.retrieve', 'vectorStores.search', 'beta.threads.messages.create', 'beta.threads.messages.list'],
      ...members('beta.threads.runs', ['create', 'createAndPoll', 'stream']),
    ),
    { argument: 2, ...openAi },
  ),
  ...rows(
    ['@anthropic-ai/sdk'],
    ofClient(
      ...['messages.create', 'messages.parse', 'messages.stream', 'messages.countTokens'],
      ...['beta.messages.create', 'beta.messages.parse', 'beta.messages.stream', 'beta.messages.countTokens'],
    ),
    { argument: 1, sendsData: true, mode: mayStream },
  ),
  ...rows(
    ['ai'],
    [
      ...['generateText', 'generateObject', 'generateImage', 'generateSpeech', 'generateVideo', 'transcribe'],
      ...['embed', 'embedMany', 'rerank', 'ToolLoopAgent().generate'],
    ],
    { argument: 0, ...abortSignal },
  ),
  ...rows(['ai'], ['streamText', 'streamObject', 'ToolLoopAgent().stream'], { argument: 0, ...abortSignal, ...quiet }),
  ...rows(
    ['@google/genai'],
    members('GoogleGenAI().models', [
      'generateContent',
      'generateContentStream',
      'generateImages',
      'generateVideos',
      'embedContent',
      'countTokens',
    ]),
    { argument: 0, under: 'config', ...abortSignal },
  ),
  ...rows(['@langchain'], members('runnable()', ['invoke', 'stream', 'batch', 'streamEvents']), {
    argument: 1,
    sendsData: true,
  }),
  ...rows(
    ['@modelcontextprotocol/sdk'],
    ofClient(
      'connect',
      'complete',
      'getPrompt',
      'readResource',
      'listTools',
      'listPrompts',
      'listResources',
      'listResourceTemplates',
    ),
    { argument: 1, ...mcp },
  ),
  ...rows(['@modelcontextprotocol/sdk'], ofClient('callTool', 'request'), { argument: 2, ...mcp }),

  ...rows(['octokit'], ofClient('request', 'graphql'), { argument: 1, optional: 'url', under: 'request' }),
  ...rows(['octokit'], ofClient('rest.*'), { argument: 0, under: 'request' }),
  ...rows(['@aws-sdk'], ofClient('send', '*'), { argument: 1, ...abortSignal }),
  ...rows(['@aws-sdk'], ['paginate'], { argument: 2, ...abortSignal }),
  ...rows(['@aws-sdk'], ['waitUntil'], { argument: 0, ...abortSignal }),
  ...rows(['@azure/storage-blob'], ofClient('exists', 'getProperties', 'listBlobsFlat'), {
    argument: 0,
    ...abortSignal,
  }),
  ...rows(['@azure/storage-blob'], ofClient('uploadData', 'uploadFile', 'listBlobsByHierarchy'), {
    argument: 1,
    ...abortSignal,
  }),
  ...rows(['@azure/storage-blob'], ofClient('download', 'upload'), { argument: 2, ...abortSignal }),
  ...rows(['@azure/storage-blob'], ofClient('downloadToFile', 'uploadStream', 'uploadBlockBlob'), {
    argument: 3,
    ...abortSignal,
  }),
  ...rows(['@azure/keyvault-secrets'], ['SecretClient().getSecret'], { argument: 1, ...abortSignal }),
  ...rows(['@azure/cosmos'], ['container().item().read'], { argument: 0, ...abortSignal }),
  ...rows(['@azure/cosmos'], members('container().items', ['query', 'create', 'upsert']), {
    argument: 1,
    ...abortSignal,
  }),
  ...rows(['@supabase'], ofClient('functions.invoke'), { argument: 1, ...supabase }),
  ...rows(['@supabase'], ofClient('storage.from().download', 'storage.from().list'), { argument: 2, ...supabase }),
  ...rows(['@supabase'], ofClient('from().select', 'rpc'), { argument: 'last', chained: 'abortSignal', ...supabase }),
];

/** Other spellings of an API, each written `module name`. They are applied in this order. */
export const spellings: { pattern: RegExp; replacement: string }[] = [
  { pattern: /^(fs|timers|stream|readline) promises\./, replacement: '$1/promises ' },
  { pattern: /^globalThis Bun\./, replacement: 'bun ' },
  { pattern: /^got got\b\.?/, replacement: 'got ' },
  { pattern: /^node-fetch fetch$/, replacement: 'node-fetch ' },
  { pattern: /^globalThis \$fetch/, replacement: 'ofetch ofetch' },
  { pattern: /^ai experimental_/, replacement: 'ai ' },
  // A client with defaults of its own has the methods of the module.
  { pattern: /^(axios|ky|got) ((create|extend|Axios|AxiosInstance|KyInstance|Got)\(\)\.?)+/, replacement: '$1 ' },
  { pattern: /^ofetch (ofetch|\$fetch|\$Fetch\(\))(\.create\(\))*/, replacement: 'ofetch ofetch' },
  { pattern: /^((execa|zx) [\w$]+)(\(\))+$/, replacement: '$1' },
  // A client is an object of the package's main class, which is its default export too.
  {
    pattern: /^(p-queue|openai|@anthropic-ai\/sdk) ((Azure)?OpenAI|Anthropic)?\(\)(\.withOptions\(\))*/,
    replacement: '$1 client()',
  },
  { pattern: /^(@modelcontextprotocol\/sdk)\/client\S* Client\(\)/, replacement: '$1 client()' },
  // A model, and whatever is piped or compiled. A prompt or a parser alone has the same methods, and answers at once.
  {
    pattern:
      /^@?langchain\S* (\w*Chat(?!Prompt|Message)\w*|RunnableSequence\S*|create\w*Agent|AgentExecutor\S*|\S+\.(pipe|compile))\(\)(\.(bind|with)\w*\(\))*\./,
    replacement: '@langchain runnable().',
  },
  { pattern: /^(octokit|@octokit\/\w+|@actions\/github) (get)?Octokit\(\)/, replacement: 'octokit client()' },
  { pattern: /^@octokit\/(request|graphql) \1(\.defaults\(\))*$/, replacement: 'octokit client().$1' },
  {
    pattern: /^octokit client\(\)\.(rest\.)?(?!paginate|hook|log|request|graphql)\w+\.\w+$/,
    replacement: 'octokit client().rest.*',
  },
  // `new S3()` has a method for each command that `new S3Client()` sends.
  {
    pattern:
      /^@aws-sdk\/client-\S+ (?!\w*(Client|Command|Exception)\()[A-Z]\w*\(\)\.(?!destroy|paginate|waitUntil)\w+$/,
    replacement: '@aws-sdk client().*',
  },
  { pattern: /^@aws-sdk\/(client|lib)-\S+ \w+(\.from)?\(\)\.send$/, replacement: '@aws-sdk client().send' },
  { pattern: /^@aws-sdk\/(client|lib)-\S+ (paginate|waitUntil)\w+$/, replacement: '@aws-sdk $2' },
  {
    pattern: /^(@azure\/storage-blob) \w+Client(\.fromConnectionString)?\(\)(\.get\w+Client\(\))*/,
    replacement: '$1 client()',
  },
  { pattern: /^(@azure\/cosmos) (Container|\S+\.container)\(\)/, replacement: '$1 container()' },
  { pattern: /^@supabase\/\S+ (create\w*|Supabase)Client\(\)(\.schema\(\))?/, replacement: '@supabase client()' },
];

/** The last names of those spellings that no row has. */
export const otherLastNames: ReadonlySet<string | undefined> = new Set(['default', 'got', '$fetch']);

/** In a file that names one of these packages, a function of any name may be one of those spellings. */
export const packagesWithAnyName = /@aws-sdk\/|octokit/i;

/** What `util.promisify` makes of the functions that it does not merely relieve of their callback. */
export const promisified: Record<string, string> = {
  'globalThis setTimeout': 'timers/promises setTimeout',
  'globalThis setImmediate': 'timers/promises setImmediate',
  'timers setTimeout': 'timers/promises setTimeout',
  'timers setImmediate': 'timers/promises setImmediate',
  'stream pipeline': 'stream/promises pipeline',
};
