import { excerptOf, type Source } from '../source.js';
import { methodOf, unwrap, type Call } from '../syntax.js';

/** The callee for a message. At the end of a chain of calls it is the last method alone. */
export function calleeName(source: Source, call: Call): string {
  const text = excerptOf(source, unwrap(call.callee));
  return /[(\s…]/.test(text) ? (methodOf(call)?.name ?? text) : text;
}

const teardown =
  /^[#_]?(clean_?[uU]p|tear_?[dD]own|roll_?[bB]ack|shut_?[dD]own|dispose|destroy|close|release|unlock|cancel|abort|disconnect|unsubscribe|stop|terminate|kill)(?![a-z])/;

/** Whether a function of this name undoes something, which an abort must not cut short. */
export const isTeardownName = (name = ''): boolean =>
  teardown.test(name) ||
  /(Clean[uU]p|Tear[dD]own)$/.test(name) ||
  /^(return|end|\[Symbol\.(dispose|asyncDispose)\])$/.test(name);
