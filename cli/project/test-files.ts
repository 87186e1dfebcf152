// Tells tests and their doubles from the product's code, by the names that test runners and teams agree on.
import { conventions } from '../../eslint-plugin/engine.js';

const { testFolder: folder, testSuffix: suffix } = conventions;

/** Takes a path from the root of the repository, with `/`. */
export const isTestFile = (relative: string): boolean => folder.test(relative) || suffix.test(relative);

/** By its own name, whatever folder it is in. */
export const isNamedAsTest = (file: string): boolean => suffix.test(file);

/** `MockStore`, `fakeClock`, `StoreStub`. */
export const isNameOfDouble = (name: string): boolean =>
  /^(create|make)?([Mm]ock(ed)?|[Ff]ake|[Ss]tub|[Dd]ummy)[A-Z]|(Mock|Fake|Stub)$/.test(name);
