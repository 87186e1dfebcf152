// The ways in which a call that looks ordinary is sent to another thread or machine, with a copy of its arguments.

/** A bundler puts a stub in place of a function that has one of these, or whose module has. */
export const remoteDirective = /^use (server|cache(: \w+)?)$/;

/** Each is written `module name`. Its result stands in for functions that run elsewhere. */
export const makesRemote = /^(comlink wrap|threads spawn|birpc createBirpc|async-call-rpc AsyncCall)$/;

/** Each is written `module name`. It offers the functions that it is given to callers elsewhere. */
export const offersRemote =
  /^(comlink expose|threads(\/worker)? expose|workerpool worker|electron contextBridge\.exposeInMainWorld)$/;

/** What only a module that runs as a worker uses, written in the same way. */
export const usedByWorker = /^(worker_threads parentPort\.(on|once)|globalThis importScripts)$/;
