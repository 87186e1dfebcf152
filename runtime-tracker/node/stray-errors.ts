// Takes chosen unhandled rejections and uncaught errors before the process, or a test runner, hears of them.
import { runInThisContext } from 'node:vm';
import { intercept } from '../core/intercept.js';

type Claim = (error: unknown) => boolean;

const slot = Symbol.for('abortlint.claims.1');

export function catchStrayErrors(claim: Claim): () => void {
  // In Jest, `process` is a copy that hears nothing.
  const real = runInThisContext('process') as NodeJS.Process & { [slot]?: Set<Claim> };
  // One interception serves all checks that are running, of every copy of the package.
  const claims = real[slot] ?? new Set();
  Object.defineProperty(real, slot, { value: claims, configurable: true });
  claims.add(claim);
  const taken = new WeakSet<object>();
  const restore = intercept(real, 'emit', {
    apply(emit, receiver, args: [string, unknown, object]): unknown {
      const [event, subject, promise] = args;
      if (event === 'rejectionHandled' && taken.has(subject as object)) return true;
      const isStray = event === 'unhandledRejection' || event === 'uncaughtException';
      if (!isStray || ![...claims].some((each) => each(subject))) return Reflect.apply(emit, receiver, args);
      if (event === 'unhandledRejection') taken.add(promise);
      return true;
    },
  });
  return () => {
    restore();
    claims.delete(claim);
    if (claims.size === 0) Reflect.deleteProperty(real, slot);
  };
}
