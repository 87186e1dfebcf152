export { Obstacle } from '../safety/plan.js';
export type { Signature } from './parameters.js';
export { repairChain, signatureAt, type Declarations } from './repair.js';
