// Does a call end something, or take it out of use, so that it starts no work and keeps nothing?
//
//   socket.destroy();   clearTimeout(timer);   pending.delete(id);

import { isCallTo, type Call } from '../../analysis/syntax/tree.js';
import { conventions } from '../../known-apis/conventions.js';
import { platform } from '../../known-apis/platform.js';

export const isUndoing = (call: Call): boolean =>
  [conventions.teardown, conventions.unsubscribe, platform.clearsTimer].some((names) => isCallTo(call, names)) ||
  isCallTo(call, /^delete$/);
