// All of the plugin that the command line may import. It is not an entry point of the package.

export { functionsIn } from './analysis/nodes.js';
export { createSource, perFile, type Services, type Source } from './analysis/source.js';
export { Kind, type Call, type FunctionNode, type Node } from './analysis/syntax.js';
export type { Definition, Host, Place } from './host.js';
export { bisect, groupBy } from './lists.js';
export { packageRoot, version } from './manifest.js';
export { locatorOf, splitLines, type Position } from './positions.js';
export { mayHaveSignals } from './relevance.js';
export type { Docs, Rule } from './rule.js';
export { projectRules, rules } from './rules/index.js';
export { parseSettings, SettingsError, type Settings } from './settings.js';
