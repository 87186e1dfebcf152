// Tells what kind of code a file in a stack trace holds, and so whether it can be to blame for a listener.

/** Code whose listeners are not the program's to remove. */
const selfManaging = [
  // `fetch` and `Request` remove theirs when the request is collected.
  /^node:internal\/deps\/undici\//,
  /\/node_modules\/undici\/lib\/(web\/)?fetch\/request\.js$/,
  /^ext:deno_fetch\//,
  // Bun's `util.aborted` does the same for its resource.
  /^node:util$/,
  // Runners listen on the signals of their tests, and a DOM in JavaScript does what browsers do natively.
  /^node:internal\/test_runner\/test$/,
  /\/node_modules\/(vitest|@vitest\/(runner|browser)|happy-dom)\//,
  /\/__vitest(_browser)?__\//,
];

const runtime = /^(node|ext|bun|internal):/;

/** Code that only passes a call on: the runtime's helpers, spies on `addEventListener`, other copies of the tracker. */
const passingOn = [
  runtime,
  /^(native|\[native code\])$/,
  /\/node_modules\/(@vitest\/spy|tinyspy|jest-mock|sinon|abortlint\/dist)\//,
];

/** The frames under a test's own, which tell a reader nothing. */
const runnerCode = /\/node_modules\/(vitest|@vitest\/[^/]+|jest-(circus|each|runner)|mocha|ava)\//;

/** Code whose timers serve the test: the runner's own, a fake clock's, and the delays of a mocked server. */
const testTools = [
  runnerCode,
  /^node:internal\/test_runner\//,
  /\/node_modules\/(@sinonjs|@mswjs|msw|nock|undici\/lib\/mock)\//,
];

const listedIn =
  (patterns: RegExp[]) =>
  (file: string): boolean =>
    patterns.some((pattern) => pattern.test(file.replaceAll('\\', '/')));

export const managesOwnListeners = listedIn(selfManaging);
export const passesCallsOn = listedIn(passingOn);
export const isRunnerCode = listedIn([runnerCode]);
export const isTestTool = listedIn(testTools);
export const isRuntime = listedIn([runtime]);

/** The dependency that a file belongs to. */
export const packageOf = (file: string): string | undefined =>
  /.*\/node_modules\/((?:@[^/]+\/)?[^/]+)\//.exec(file.replaceAll('\\', '/'))?.[1];

/** Whether a path within the project is that of test code. Only its name can tell. */
export const isTestHelper = (file: string): boolean =>
  !packageOf(`/${file}`) && /(^|\/)(tests?|spec|__tests__|__fixtures__|test-?(utils|helpers?))[/.]/i.test(file);
