// Groups of names that JavaScript, TypeScript, the web platform or Node fixes. Guesses are in conventions.ts.

export const platform = {
  /** The methods that chain a callback on a promise. */
  continuation: /^(then|catch|finally)$/,
  /** `Promise.race` and `Promise.any` settle with the first of several. */
  race: /^(race|any)$/,
  /** These settle only when what they are given does. */
  promiseOfAll: /^Promise\.(all|allSettled|resolve|reject)$/,
  /** These hand on what they are given, and an abort of one part does not stop the others. */
  handsOnPromises: /^(then|catch|finally|map|flatMap|reduce|from|concat|all|allSettled|any|resolve)$/,
  /** These return a promise or a stream. */
  givesPromise: /^(then|catch|finally|fetch|race|all|pipeThrough|pipeTo)$/,
  /** These run their callback as the next step of the same work. */
  nextStep: /^(then|finally|queueMicrotask|nextTick)$/,
  /** These run their callback in a later turn. */
  timer: /^(set(Timeout|Interval|Immediate)|queueMicrotask|(process\.)?nextTick|request(IdleCallback|AnimationFrame))$/,
  /** These pass what follows the delay to their callback. */
  timerWithDelay: /^set(Timeout|Interval)$/,
  /** These make a list of what their callback returns. */
  mapping: /^(map|flatMap)$/,
  /** These put their argument in an array, a set or a map. */
  addToCollection: /^(push|unshift|add|set)$/,
  /** These give one element of a collection. */
  givesElement: /^(get|at|pop|shift|find(Last)?)$/,
  /** These give the elements of a collection in another, or one after another. */
  givesElements: /^(values|entries|from|filter|slice|splice|concat|toSorted|toReversed)$/,
  /** These give nothing of a collection's values away. */
  keepsElements: /^(has|includes|clear|keys)$/,
  /** These find their argument in a collection in order to take it out. */
  takeFromCollection: /^(delete|indexOf)$/,
  /** Globals that change nothing outside the function that calls them. */
  pureGlobal:
    /^(JSON|Math|Object|Array|Number|String|Boolean|Date|Buffer|URL\w*|Map|Set|Text(En|De)coder|\w*Error|\w+Array|parse(Int|Float)|(en|de)codeURI\w*|performance\.now)\b/,
  /** These make text of their arguments. */
  turnsIntoText: /^(console\.|JSON\.|String$)/,
  /** The members that every error has. */
  errorMember: /^(name|message|stack)$/,
  /** The errors whose first argument is mere text. */
  builtInError: /^(Type|Range)?Error$/,
  /** These load a module by its name. */
  moduleLoader: /^(_*require|getBuiltinModule)$/,
  /** The static methods of `AbortSignal`. */
  signalMaker: /^AbortSignal\.(any|timeout|abort)$/,
  /** The members that only a signal, or an event target, has. */
  signalMember: /^(aborted|throwIfAborted|onabort|(add|remove)EventListener)$/,
  /** The functions of `node:events` that listen on their first argument. */
  listensOnFirstArgument: /^(addAbortListener|once|on)$/,
  /** The classes of web streams. */
  webStream: /(Readable|Writable|Transform)Stream$/,
  /** The methods among the options of a stream that move its data. */
  feedsStream: /^(start|pull|transform|write|read)$/,
  /** These read a response, a reader or an iterator. */
  readsBody: /^(json|text|arrayBuffer|blob|bytes|formData|read|next|toArray)$/,
  /** These read a response or a stream to its end. */
  readsWholeBody: /^(json|text|arrayBuffer|blob|bytes|formData|toArray)$/,
  /** These find an entry of a collection, or take it out. */
  findsOrRemoves: /^(delete|splice|indexOf|findIndex|filter|has|get)$/,
  /** Classes whose objects are mere data, though they have methods. */
  dataClass:
    /^(Date|RegExp|URL\w*|Headers|Blob|File|Buffer|\w*ArrayBuffer|(Big)?(Uint|Int|Float)\d+\w*Array|\w*Error)$/,
  /** Collections, which hold nothing but their elements. */
  collection: /^(Readonly|Weak)?(Array|Map|Set)$/,
  /** These clear a timer. */
  clearsTimer: /^clear(Timeout|Interval|Immediate)$/,
  /** These make a server. */
  createServer: /^create(Secure)?Server$/,
  /** A local server or process emits one of these at once. */
  promptEvent: /^(listening|spawn)$/,
  /** A server emits one of these for each client. */
  clientEvent: /^(request|connection|upgrade)$/,
  /** The HTTP methods that always change something. A `POST` may only ask. */
  changingMethod: /^(PUT|PATCH|DELETE)$/i,
  /** The modules whose functions start a process. */
  processModule: /^(child_process|execa|zx|bun)$/,
  /** A request to such an address never goes to the network. */
  localAddress: /^(data|blob):/,
  /** TypeScript's utility types that have the members of their argument. */
  keepsMembers: /^(Partial|Readonly|Required|NonNullable)$/,
} as const;
