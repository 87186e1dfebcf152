// Tells tests and their doubles from the product's code, by the names that test runners and teams agree on.
import { conventions } from '../../eslint-plugin/engine.js';

const { testFolder: folder, testSuffix: suffix } = conventions;

/** Takes a path from the root of the repository, with `/`. */
export const isTestFile = (relative: string): boolean => folder.test(relative) || suffix.test(relative);

/** By its own name, whatever folder it is in. */
export const isNamedAsTest = (file: string): boolean => suffix.test(file);

/** One that only a runner loads. Other code may import a `load-test.ts` or a `store.mock.ts`. */
export const isTestSuite = (file: string): boolean => /\.(test|spec|vitest|e2e|eval)\.\w+$/.test(file);

/** `MockStore`, `fakeClock`, `StoreStub`. */
export const isNameOfDouble = (name: string): boolean =>
  /^(create|make)?([Mm]ock(ed)?|[Ff]ake|[Ss]tub|[Dd]ummy)[A-Z]|(Mock|Fake|Stub)$/.test(name);
