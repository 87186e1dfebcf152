// Every guess that the analysis makes from a name, with its reason. A guess comes last: what a body, a type or an
// import shows counts for more. Names that the language or a runtime fixes are in platform.ts.

export const conventions = {
  // Signals, controllers and what holds them

  /** `signal`, `abortSignal`, `#signal`, `stop_signal`, a bundler's `signal2`, and their plurals. */
  signal: /signals?_?(\$?\d+)?\]?$/i,
  /** `signals` is a list, so it cannot be passed on as one signal. */
  signalList: /signals/i,
  /** A bare `controller` may be that of a stream or a router, so only these are taken for certain. */
  abortController: /abort_?(controller|ctrl|ctl)\d*$/i,
  /** What may be a controller. It is trusted only beside other evidence, or as a reason to stay silent. */
  maybeController: /(controller|ctrl)$|^(ac|ctl)$/i,
  /** A name or an event that speaks of cancelling is not a POSIX signal or a message. */
  aboutAborting: /abort|cancel/i,
  /** A text or a class by which code may be telling a timeout from other errors. */
  aboutTimeout: /time.?d?.?out/i,
  /** What people write for `signal`. `killSignal` and the like are options in their own right. */
  mistakenSignalKey: /^((abort|cancel(l?ation)?)_?(signal|controller|token)?|signals?|controller)$/i,
  /** A function such as `withTimeout(options)` gives a signal of its own, not the one in its argument. */
  controllerFactory: /controller|signal|abort|timeout|link/i,
  /** `getContext()` and `useSession()` give something that was there before the call, so its signal is not new. */
  getter: /^[#_]?(get|use|current)(?!\w*(Controller|Timeout|Link))([A-Z]\w*)?$/,
  /** An object of options, which is where callers put a signal. */
  options: /(opt(ion)?s|init|config|settings)$/i,
  /** A parameter that a function copies whole, so that the caller's signal is in the copy. */
  forwardedArguments: /(opt(ion)?s|config|init|params|args|arg)\d*$/i,
  /** What is taken from an object with a signal, or worked out from one, and is likely to have kept it. */
  signalCarrier: /(options|opts|config|init|context|req(uest)?)$/i,
  /** A token is another way to stop a call. */
  cancelToken: /token$/i,
  /** The reason of an abort, under whatever name it is passed on. */
  reason: /reason/i,
  /** The keys under which an error keeps what caused it. */
  reasonKey: /^(cause|reason|error|signal)$/,
  /** `ERR_ABORTED` and `Codes.Aborted` are constants or classes, made before any abort. */
  constant: /^[A-Z]/,

  // Asking about an abort, and waiting for one

  /** A test with one of these words in it is about an abort, as `isAbortError(error)` is. */
  abortWords: /aborted|abort_?err|isAbort|cancell?ed|\.reason\b/i,
  /** A flag or a predicate that is true after an abort. */
  abortedFlag: /^(is|was|has)?(aborted|cancell?ed|AbortError)$/i,
  /** `throwIfAborted(signal)`, `checkSignal(options)` and `assertNotCancelled()` look at a signal. */
  abortChecker: /^[#_]*(throw|check|assert|ensure|is|has|was|maybe)\w*(abort|cancel|signal)/i,
  /** `onAbort(signal, stop)` and the like add a listener. */
  abortSubscriber: /^(on|add|when|listen|subscribe|register)\w*(abort|cancel)|^aborted$/i,
  /** Of those, the names that say in full what they do, which is enough to report a call whose code is out of sight. */
  addsAbortListener: /^add\w*Abort\w*(Listener|Handler)$/,
  /** `once(signal, 'abort')`, `aborted(signal)` and `waitForAbort(signal)` settle only on abort. */
  abortWaiter: /^once$|abort(ed)?$|^(waitFor|until|when)Abort/i,
  /** A shared constant such as `ONCE` holds `{ once: true }`, and no other option. */
  onceOptions: /once/i,

  // Events and callbacks

  /** `onAbortSignal` and `handleClick` are functions that something calls later. */
  handler: /^[#_]*(on|handle)[A-Z]/,
  /** A field such as `onAbort` or `_onabort` is there to hold the listener, and not to be called. */
  handlerField: /^_?on.*abort/i,
  /** A listener is put under such a key so that other code can remove it. */
  listenerKey: /listener|handler|onabort/i,
  /** The methods by which emitters, event targets and observables take a callback for later. */
  subscribe: /^(on|once|add(Event)?Listener|prependListener|subscribe|onExit)$/,
  /** The methods that take such a callback off again. */
  unsubscribe: /^(off|remove(Event)?Listener|unsubscribe)$/,
  /** A function that cannot be read, and is given both a signal and its listener, removes the listener. */
  listenerRemover: /remove|^off$|detach|unlisten|unsub|unregister/i,
  /** `onChange(f)` and `store.subscribe(f)` return the function that ends the subscription. */
  returnsUnsubscriber: /^(on([A-Z]\w*)?|subscribe|watch|observe)$/,
  /** Test runners, disposable stacks and frameworks run these callbacks after the work, whatever became of it. */
  takesCleanUp: /^(catch|finally|defer|adopt|after\w*|waitUntil|on(Cleanup|Dispose|Close|Error))$/,
  /** A handler of one of these events is clean-up. */
  failureEvent: /error|close|abort|exit|SIG/,
  /** A stream, a socket or a process is over after one of these events. */
  closingEvent: /^(close|end|finish|exit)$/,
  /** One of these events says that its emitter's work is over. */
  finalEvent: /^(close|end|finish|exit|load|loadend|done|complete)$/,
  /** What these events carry is data, which does not keep its emitter in use. */
  dataEvent: /^(data|message|line|error)$/,
  /** These call back whether the work succeeds or fails. */
  runsOnEveryEnding: /^(finally|finished|eos|pipeline)$/,
  /** Middleware calls this with no argument to go on with the context that it was given, signal and all. */
  nextMiddleware: /^next$/,
  /** These return the function that they are given in a new dress, so its arguments still come from its callers. */
  functionWrapper:
    /^_*(useCallback|memo\w*|debounce|throttle|wrap\w*|with[A-Z]\w*|\w+ify|assign|freeze|define(Property|Properties)|name|async\w*|trace\w*)$/,
  /** Frameworks run the callback of these again and again, and tear each run down. */
  effect: /^(use(Layout|IsomorphicLayout)?Effect|(watch|create)Effect|\$effect)$/,
  /** An observable runs its callback for each subscriber, and tears that run down. */
  observable: /^(create)?observable$/i,
  /** Within an effect or a watcher, these take the function that tears one run down. */
  registersCleanUp: /^on(Watcher)?(Cleanup|Invalidate)$/,

  // Starting and stopping

  /** An object runs these once in its life, or once for each controller that it makes. */
  lifecycleMethod:
    /^[_#]?(start|init(iali[sz]e)?|run|open|connect|listen|setup|main|activate|(before|after)Start|stop|close|dispose|destroy)$/i,
  /** What such a function starts, and does not return, is meant to last. */
  setUp: /^[_#]?(init(iali[sz]e)?|start|setup|listen|activate|main)$/i,
  /** Such a function undoes something, which an abort must not cut short. */
  teardown:
    /^[#_]?(clean_?[uU]p|tear_?[dD]own|roll_?[bB]ack|shut_?[dD]own|dispose|destroy|close|release|unlock|cancel|abort|disconnect|unsubscribe|stop|terminate|kill)(?![a-z])|(Clean[uU]p|Tear[dD]own)$|^(return|end|\[Symbol\.(dispose|asyncDispose)\])$/,
  /** A request by such a method changes something. `post` may only ask, but seldom under that very name. */
  changingMethod: /^(post|put|patch|delete)$/,
  /** Such a function keeps what has been done, or makes a change, or sets up what others share. An abort should let it finish. */
  mustFinish:
    /^[#_]?((save|persist|flush|commit|delete|remove|deploy|update|write|set|restart|init(iali[sz]e)?)(?![a-z])|(record|track|mark)[A-Z])/,
  /** A refresh token is often good for one use, so an abort that loses the answer signs the user out. */
  renewsCredentials: /^[#_]?(refresh|renew|rotate|revalidate)\w*(Token|Credential|Auth)/,
  /** A call of one of these in an abort listener stops its object or its arguments. */
  stopsWork:
    /abort|cancel|destroy|kill|close|stop|terminate|reject|resolve|clear|dispose|interrupt|release|unsubscribe|disconnect|^(end|return|throw|error|quit)$/i,
  /** These end work that would have ended by itself. What is merely closed or stopped may be meant to last. */
  cutsShort: /^(abort|cancel|destroy|kill|terminate)$/,
  /** A function or a key by which a caller releases what it was given. */
  disposer: /clean|clear|dispose|release|^unsubscribe$/i,
  /** These call off work in progress, and do nothing to work that is over. */
  callsOff: /^(abort|cancel)$/,
  /** Compilers and polyfills spell `Symbol.dispose` in several ways. */
  disposeMethod: /dispose/i,
  /** A class with such a member has objects that come to an end. */
  endingMember:
    /^[_#]?(close|stop|end|dispose|destroy|terminate|cancel|finish|release|cleanup|complete|done|then|result|promise|deferred)(l?e?d|Promise)?$|dispose\]$/i,
  /** Values and classes that come to an end. */
  finiteValue: /promise|stream|iterator|iterable|readable|writable|observable|^(done|result|Response)$/i,
  /** An object with such a key is, or holds, something that comes to an end. */
  finiteKey: /^(signal|controller|promise|stream|next|\[Symbol\.\w+\])$/,
  /** A wait with one of these words in it is for the end of the work, not for its start. */
  endOfWork: /\b(end|clos|finish|done|complet|exit)/i,
  /** By custom, nothing outside a class uses a member that starts with an underscore. */
  privateMember: /^[#_]/,

  // Kinds of work

  /** These give `{ promise, resolve, reject }`. */
  deferred: /withResolvers|defer(red\w*)?$|^Future$/i,
  /** `safeRace` and the like stand in for `Promise.race`. */
  race: /^race|Race/,
  /** `Promise` and the classes that stand in for it take an executor. */
  promiseClass: /Promise\w*$/,
  /** A function that cannot be read, and is given a delay, only lets time pass. */
  sleep: /^[#_]?(sleep|delay|pause|back_?off)|^wait(Ms)?$/i,
  /** Of those, the names that are hardly ever anything else, which is enough to report one. */
  plainSleep: /^[#_]?(sleep|delay|wait)(Ms|Async)?$/,
  /** Waits that end only with time, or with an abort. */
  neverRejects: /^(sleep|delay|wait|pause|setTimeout\w*|setImmediate|nextTick|tick|yield)$/i,
  /** A call that is given an error, and cannot be read, may well throw it again. */
  mayRethrow: /throw|^[#_]*(handle|assert|check|bail|stop|abort|reject|fail)/i,
  /** The options by which a retrying library is told when to give up. */
  decidesRetry: /signal|^(should\w+|retry|on[A-Z]\w*)$/,
  /** These throw as a matter of course, so the code after them may be skipped. */
  throwsByDesign: /^[#_]*throw(If|Unless|When)/,
  /** These search a text or a list, so a test with one is false of an error that it does not name. */
  search: /^(includes|has|test|match|startsWith|endsWith)$/,
  /** `axios.create(defaults)` and the like keep their options for all later requests. */
  clientFactory: /^(create|extend)$/,
  /** An object of such a class, or from such a factory, serves many calls over a long time. */
  client: /(Client|Api|API|Sdk|SDK|Service|Provider|Gateway|Repository|Fetcher)$/,
  /** A subprocess that such a function starts only answers a question, such as whether a command is installed. */
  probe: /^[#_]?(is|has)[A-Z]|^checkIf|Exists|Available|Installed|[vV]ersion/,
  /** A command that only prints its version, or looks another one up. */
  probeCommand: /^(which|where|command -v)( |$)|(^| )--version$/,
  /** These read one local file, whichever package they come from. */
  fileRead: /^read(Text)?(File|Json)/i,
  /** These share one piece of work among callers, so that no one caller may abort it. */
  cache: /cache|memo(ize|ise|$)|dedup|single_?flight|^(once|lazy)$/i,
  /** A request that is given to a service worker's cache is a key, and is never sent. */
  cacheLookUp: /cache\w*\.(match|put|delete)/i,
  /** An abort of one of these leaves half a file. */
  fileWrite: /^(write|append|output)(Text)?File/,
  /** Methods and predicates that change nothing outside the function that calls them. */
  pureMethod:
    /^(map|filter|find\w*|some|every|includes|indexOf|has|get|at|slice|concat|join|split|trim\w*|replace\w*|(starts|ends)With|test|match|keys|values|entries|to[A-Z]\w*|is[A-Z]\w*|equals|decode|encode)$/,
  /** `isReady(x)` only answers a question. */
  predicate: /^is[A-Z]/,
  /** These only print, so one that an abort skips leaves nothing undone. */
  logger: /^[#_]?(console|log|logger|debug|trace|info|warn|print\w*)$/i,
  /** These store or print whatever they are given, so a controller among it is no mistake. */
  keepsAnything: /^(push|unshift|set|add|assign|freeze|resolve|log|debug)$/,

  // HTTP

  /** A server's request has a signal of its own, which goes with it. */
  incomingRequest: /^_?(req|request|raw)$/,
  /** A `fetch` that is handed in, for tests or for another runtime, is called like the global one. */
  injectedFetch: /^[#_]?(fetch(Fn|Impl\w*|Function)?|(custom|base|original)Fetch)$/,
  /** Frameworks call functions of these names with a `Request`. */
  routeHandler: /^(fetch|GET|POST|PUT|PATCH|DELETE|HEAD)$/,
  /** The first argument of `fetch` may be a `Request`, with a signal of its own, or come from a list of them. */
  fetchInput: /req(uest)?s?\d*$|^(input|resource|info)$/i,
  /** A response: its body ends with its request, and a handler that is given one serves one client. */
  response: /^_?(res|resp|reply)\d*$|response\d*$/i,
  /** A body, or something that reads one. */
  body: /(body|stream|reader|iterator)$/i,

  // The shape of an argument, for the APIs that have several forms

  /** An address. */
  url: /(url|uri|href|endpoint)$/i,
  /** A subprocess's list of arguments. */
  argumentList: /(args|argv)$/i,
  /** A function. */
  callback: /^(cb|callback|done|resolve|listener|handler|(on|handle)[A-Z]\w*)$/,

  // Tests

  /** The folders in which teams keep tests and their doubles. It takes a path with `/`. */
  testFolder:
    /(^|\/)(__(tests?|mocks?|fixtures?)__|tests?|[\w-]+-(tests|conformance)|e2e|mocks?|fixtures?|test[-_]?(utils?|helpers?))\//i,
  /** The endings by which test runners find their files. */
  testSuffix: /[._-](test|spec|vitest|e2e|eval|bench|stories|mocks?|fixtures?)\.\w+$/i,
  /** The folders of code that only shows how a product is used. */
  exampleFolder: /(^|\/)(examples?|demos?|samples?|playgrounds?|bench(marks?)?|perf(Tests?)?)\//i,
  /** The functions of test runners whose callback is a test, a suite or a hook. */
  declaresTest: /^([fx]?(it|describe)|test|specify|suite|(before|after)(Each|All))$/,
  /** `it.each(rows)` and `test.for(rows)` call their test with data. */
  testTable: /^(each|for)$/,
  /** The functions of mocking libraries that take a stand-in for real code. */
  makesDouble:
    /^(mockImplementation(Once)?|withImplementation|calls?Fake|stubGlobal|(unstable_)?mockModule|doMock|fn|mock|method|module|fake|spy|stub)$/,
  /** Of those, the ones with everyday names count only when they are called on a mocking library. */
  makesDoubleOnRunner: /^(fn|mock|method|module|fake|spy|stub)$/,
  /** The objects by which test runners and mocking libraries offer them. */
  mockingLibrary: /^(vi|vitest|jest|mock|sinon|sandbox|td)$/,

  // Timeouts, and what a user sees
  /** A function that cannot be read, and is given work and a time, gives up on that work when the time is over. */
  limitsTime: /^(p|with|(race|promise|run)(With)?)?(Timeout|Deadline)(After|Promise)?$/i,
  /** A component hands such a handler on to an element, and does not wait for it. */
  inputHandler: /^on(Click|Press|Change)$/,
  /** These change what a component shows. */
  setsState: /^set(?!Timeout|Interval)([A-Z]\w*)?$|^dispatch$|^(show|display)\w*Error/,
  /** These put a message in front of the user. */
  showsMessage: /toast|snackbar|notif(y|ication)|alert|^(el)?message$/i,
  /** State or a text with such a word in it says that something has failed. */
  aboutFailure: /err(or|$)|fail/i,

  // What compilers and bundlers write

  /** These copy their arguments into one object, as `Object.assign` does. They are what a spread is compiled to. */
  objectMerger: /^_*(assign|spread(Values|Props)|objectSpread\d?|extends)(\$?\d+)?$/,
  /** These wrap a `require`, and give the same module. */
  importInterop: /^_*(importDefault|importStar|toESM|interop(Require)?(Default|Wildcard|Namespace)\w*)(\$?\d+)?$/,
} as const;

/** A kind of work that goes on until it is told to stop, by the names of the calls that start and stop it. */
export interface LongRunningWork {
  starts: RegExp;
  stops: RegExp;
  /** A server calls back when it is ready, not when it is done, and may start itself in a method of such a name. */
  isServer?: true;
  /** Work that comes to an end by itself has such names too. */
  mayBeJob?: true;
}

export const longRunningWork: LongRunningWork[] = [
  { starts: /^(listen|serve|create(Secure)?Server)$/, stops: /^(close|stop|shutdown)$/, isServer: true },
  { starts: conventions.subscribe, stops: conventions.unsubscribe },
  { starts: /^(watch|observe)$/, stops: /^(close|unwatch|unobserve|disconnect)$/ },
  { starts: /^setInterval$/, stops: /^clearInterval$/ },
  { starts: /^start$/, stops: /^stop$/, mayBeJob: true },
];
