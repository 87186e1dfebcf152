/**
 * Whether the rules can find anything in a file that has no types. Only the signal of a request can be at hand without
 * being named, and only a rule's option makes that count.
 */
export function mayHaveSignals(text: string, options: object | undefined): boolean {
  if (/abort|signal/i.test(text)) return true;
  return options !== undefined && Reflect.get(options, 'requestSignals') === true && /req|fetch/i.test(text);
}
