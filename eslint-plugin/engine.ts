// All of the plugin that the command line may import. It is not an entry point of the package.

export { whyAside } from './analysis/model/side-files.js';
export { isProse } from './analysis/model/signals/cues.js';
export { perFile } from './analysis/syntax/cache.js';
export type { FindingHooks, FindingKey, Place } from './analysis/syntax/finding-hooks.js';
export { functionsIn, nodesOf } from './analysis/syntax/node-index.js';
export {
  createSource,
  type Definition,
  type Host,
  type Project,
  type Services,
  type Sieve,
  type Source,
} from './analysis/syntax/source.js';
export { Kind, type Call, type FunctionNode, type Node } from './analysis/syntax/tree.js';
export { isPublicData } from './analysis/syntax/type-checker.js';
export { digest, essenceOf, stemFor, surroundingsIn } from './baseline/identity.js';
export { match, type Sought } from './baseline/match.js';
export { defaultBaseline } from './baseline/recorded.js';
export { coverOf, directivesIn, directiveState } from './directives.js';
export { conventions } from './known-apis/conventions.js';
export { packageFactsOf } from './known-apis/installed.js';
export { bisect, groupBy } from './lists.js';
export { packageRoot, version } from './manifest.js';
export { locatorOf, splitLines, type Position } from './positions.js';
export { rulesRelatedTo } from './related-rules.js';
export { mayHaveSignals } from './relevance.js';
export type { Signature } from './repairs/chains/parameters.js';
export { repairChain, signatureAt, type Declarations } from './repairs/chains/repair.js';
export { Obstacle } from './repairs/safety/plan.js';
export type { Repair, RepairClass } from './repairs/suggestion.js';
export { severityIn, type Docs, type Edit, type Rule } from './rule.js';
export { projectRules, rules } from './rules/index.js';
export { parseSettings, SettingsError, type Settings } from './settings.js';
