import fs from 'node:fs';
import { causeOf, UserError } from '../user-error.js';
import { decode } from './encoding.js';

/** Throws a `UserError` that calls the file `name`. */
export function readJson(file: string, name: string): unknown {
  let text: string;
  try {
    ({ text } = decode(fs.readFileSync(file)));
  } catch (error) {
    throw new UserError(`${name}: Cannot be read: ${causeOf(error)}.`);
  }
  if (text.trim() === '') throw new UserError(`${name}: The file is empty.`);
  try {
    return JSON.parse(text);
  } catch (error) {
    const cause = causeOf(error).replace(/\s+/g, ' ');
    const offset = /at position (\d+)/.exec(cause)?.[1];
    const line = offset === undefined ? '' : `:${text.slice(0, Number(offset)).split('\n').length}`;
    throw new UserError(`${name}${line}: Not valid JSON: ${cause}.`);
  }
}
