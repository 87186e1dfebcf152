// Errors that are shown to the user as a sentence.
import { getSystemErrorMap } from 'node:util';

/** Something that the user can put right. It is shown without a stack, and the exit code is 2. */
export class UserError extends Error {
  override name = 'UserError';
}

/** The cause of a failure in a few words: "permission denied", not "EACCES: permission denied, open 'a.js'". */
export function causeOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const known = 'errno' in error && typeof error.errno === 'number' ? getSystemErrorMap().get(error.errno) : undefined;
  return known?.[1] ?? error.message;
}
