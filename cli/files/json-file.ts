// Reads a JSON file, with an error that says where it is broken.
import fs from 'node:fs';
import { tell } from '../terminal/messages.js';
import { causeOf, UserError } from '../user-error.js';
import { decode, isGuess } from './encoding.js';

/** Throws a `UserError` that calls the file `name`. */
export function readJson(file: string, name: string): unknown {
  let bytes: Buffer;
  try {
    bytes = fs.readFileSync(file);
  } catch (error) {
    throw new UserError(`${name}: Cannot be read: ${causeOf(error)}.`);
  }
  const { text, encoding } = decode(bytes);
  if (isGuess(encoding))
    tell('warning', `${name}: It is not in Unicode, so it is read as ${encoding.name}. Save it as UTF-8.`);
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
