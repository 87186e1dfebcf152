// A function that rejects as soon as its signal aborts, so an ordinary test passes. Its polling goes on all the same.

export function waitForExport(isReady, signal) {
  let onAbort;
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    onAbort = () => reject(signal.reason);
    signal.addEventListener('abort', onAbort);
    const poll = () => (isReady() ? resolve() : setTimeout(poll, 250));
    poll();
  }).finally(() => signal.removeEventListener('abort', onAbort));
}
