// Checks the content of a saved file before it is used.
import * as v from 'valibot';
import { UserError } from '../user-error.js';

/** Checks a file's content against a schema. Throws a `UserError` that names the first field at fault. */
export function validated<T>(schema: v.GenericSchema<unknown, T>, content: unknown, name: string, kind: string): T {
  const result = v.safeParse(schema, content, { abortEarly: true });
  if (result.success) return result.output;
  const [issue] = result.issues;
  const field = v.getDotPath(issue);
  const fault = issue.received === 'undefined' ? 'is missing' : `is wrong (${issue.message})`;
  throw new UserError(`${name}: Not a valid ${kind}: ${field === null ? 'its content' : `"${field}"`} ${fault}.`);
}

/** A newer file may mean something else by the same fields, so it is refused before they are looked at. */
export function refuseNewer(content: unknown, known: number, name: string, kind: string): void {
  if (!v.is(v.object({ version: v.pipe(v.number(), v.gtValue(known)) }), content)) return;
  throw new UserError(
    `${name}: This ${kind} is of version ${content.version}, and this abortlint reads up to version ${known}. Update abortlint.`,
  );
}
