// Is this file an example, or only for tests? Its faults then reach nobody's product.
//
//   examples/upload.ts, test/fakes.ts

import path from 'node:path';
import { conventions } from '../../known-apis/conventions.js';
import type { Source } from '../syntax/source.js';
import type { Harmless } from './sources/harmless.js';

/** The folders above `cwd` do not count, so a check from within an example takes that for the product. */
export function whyAside(filename: string, cwd: string): Harmless | undefined {
  const file = path.relative(cwd, path.resolve(cwd, filename)).replaceAll(path.sep, '/');
  if (conventions.testFolder.test(file) || conventions.testSuffix.test(file)) return 'test';
  return conventions.exampleFolder.test(file) ? 'example' : undefined;
}

export const isAside = ({ filename }: Source): boolean => whyAside(filename, process.cwd()) !== undefined;
