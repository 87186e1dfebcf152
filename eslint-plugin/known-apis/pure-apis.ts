// What JavaScript, the web platform, Node and HTTP promise to leave everything outside the calling function as it is.

export const pureApis = {
  /** Globals, beside `platform.pureGlobal`. A timer is judged by its callback. */
  global:
    /^(console|Promise|Abort(Signal|Controller)|Headers|FormData|Response|Blob|File|RegExp|Intl|Symbol|BigInt|Weak(Map|Set)|DOMException|Text(En|De)coderStream|crypto|structuredClone|atob|btoa|is(NaN|Finite)|(set|clear)(Timeout|Immediate)|process\.(cwd|hrtime|uptime))\b/,
  /** These of the pure globals change their first argument. */
  changesArgument: /^Object\.(assign|define\w+|setPrototypeOf|freeze)$/,
  /** Each is written `module name`. */
  ofModule:
    /^(path(\/\w+)?|url|os|util|crypto|querystring|buffer|assert(\/strict)?|zlib) |^fs(\/promises)? (promises\.)?(read(File|dir|link)|l?stat|access|exists|realpath)(Sync)?$/,
  /** Methods that give a new value, and leave their object as it is. */
  copies:
    /^(map|flatMap|flat|filter|slice|concat|join|split|substring|trim\w*|pad(Start|End)|repeat|replace(All)?|match(All)?|keys|values|entries|to(\w*String|JSON|Fixed|(Lower|Upper)Case|Sorted|Reversed)|json|text|arrayBuffer|blob|bytes|formData)$/,
  /** Methods that only look into their object. */
  looks:
    /^(find(Last)?(Index)?|some|every|reduce|includes|(lastI|i)ndexOf|has|get|at|(starts|ends)With|test|getTime|char(Code)?At)$/,
  /** Methods that do nothing but run their callbacks. */
  runsCallbacks: /^(then|catch|finally|forEach)$/,
  /** The methods of `console` that print, which every logger has copied. */
  prints: /^(log|trace|debug|info|warn|error)$/,
  /** Methods that change a collection, whatever they return. */
  changesCollection: /^(push|pop|shift|unshift|splice|set|add|delete|clear)$/,
  /** HTTP's methods that only read, and the functions that clients name after them. */
  reads: /^(get|head|options)$/i,
  /** The same for those that write. */
  writes: /^(post|put|patch|delete)(Form)?$/i,
} as const;
