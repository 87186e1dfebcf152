import type { Settings } from './settings.js';

/**
 * Whether the rules can find anything in a file that has no types. A signal that is never named can only be that of a
 * request, which a rule's option makes count, or be given to one of the user's known APIs.
 */
export function mayHaveSignals(
  text: string,
  options: object | undefined,
  knownApis: Settings['knownApis'] = [],
): boolean {
  if (/abort|signal/i.test(text)) return true;
  if (knownApis.some(({ module, name }) => text.includes(module === '*' ? name : module))) return true;
  return options !== undefined && Reflect.get(options, 'requestSignals') === true && /req|fetch/i.test(text);
}
