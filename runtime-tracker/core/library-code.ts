/** Code whose listeners are not the program's to remove. */
const bystanders = [
  // `fetch` and `Request` remove theirs when the request is collected.
  /^node:internal\/deps\/undici\//,
  /\/node_modules\/undici\/lib\/(web\/)?fetch\/request\.js$/,
  /^ext:deno_fetch\//,
  // Bun's `util.aborted` does the same for its resource.
  /^node:util$/,
  // Runners listen on the signals of their tests, and a DOM in JavaScript does what browsers do natively.
  /^node:internal\/test_runner\/test$/,
  /\/node_modules\/(vitest|@vitest\/runner|happy-dom)\//,
];

const runtime = /^(node|ext|bun|internal):/;

/** Code that only passes a call on: the runtime's helpers, and spies put on `addEventListener`. */
const messengers = [runtime, /^(native|\[native code\])$/, /\/node_modules\/(@vitest\/spy|tinyspy|jest-mock|sinon)\//];

const listedIn =
  (patterns: RegExp[]) =>
  (file: string): boolean =>
    patterns.some((pattern) => pattern.test(file.replaceAll('\\', '/')));

export const managesOwnListeners = listedIn(bystanders);
export const passesCallsOn = listedIn(messengers);
export const isRuntime = listedIn([runtime]);
