// A listener, what it acts on, and the part of the code whose end would remove it.

import type { Duty } from '../../analysis/leaks/duty.js';
import { writesOf } from '../../analysis/syntax/bindings.js';
import { nodesOf } from '../../analysis/syntax/node-index.js';
import { pathOf, rootNode, rootVariable, type Path } from '../../analysis/syntax/paths.js';
import type { Source } from '../../analysis/syntax/source.js';
import {
  ancestors,
  contains,
  isCall,
  isLoop,
  Kind,
  methodOf,
  unwrap,
  withoutAwait,
  type Call,
  type FunctionNode,
  type Node,
} from '../../analysis/syntax/tree.js';
import { Reach } from '../safety/reachable-work.js';
import { settlerOf } from '../safety/settlers.js';
import { functionsOnAbort, targetsOf, type Target } from '../safety/targets.js';

/** The part of a function whose end would remove the listener. */
export interface Span {
  fn: FunctionNode;
  /** The promise or race that the operation makes, if it ends with that. With none, the span is the rest of the function, or of the loop's round. */
  promise?: Node;
  /** The executor of that promise, or the call that made its `resolve`. */
  maker?: FunctionNode | Call;
}

export class ListenerContext {
  readonly source: Source;
  readonly duty: Duty;
  readonly span: Span;
  /** The function, or the body of the loop that registers in each round. What is made within it is the operation's own. */
  readonly home: Node;
  readonly onAbort: FunctionNode[];
  readonly targets: Target[];
  /** Whether the listener ends the operation, and so is about that and not about what comes after. */
  readonly settles: boolean;

  constructor(source: Source, duty: Duty, span: Span) {
    this.source = source;
    this.duty = duty;
    this.span = span;
    const loop = [...ancestors(span.promise ?? duty.node)].find((above) => isLoop(above) || above === span.fn);
    this.home = loop && isLoop(loop) ? loop.body : span.fn;
    this.onAbort = functionsOnAbort(source, duty);
    const all = targetsOf(source, duty);
    // To settle a promise that has been settled, or that has lost its race, does nothing.
    const isSpent = ({ node }: Target): boolean => {
      const maker = settlerOf(source, node)?.maker;
      return maker !== undefined && (contains(maker, duty.node) || maker === span.maker);
    };
    this.targets = all.filter((target) => !isSpent(target));
    this.settles = all.some(({ node }) => settlerOf(source, node));
  }

  nodes<K extends Kind>(kind: K): ReturnType<typeof nodesOf<K>> {
    const isOnAbort = (node: Node): boolean => this.onAbort.some((fn) => contains(fn, node));
    return nodesOf(this.source, kind, this.home).filter((node) => !isOnAbort(node));
  }

  isOwn(path: Path): boolean {
    const variable = rootVariable(path);
    const origin = variable ? variable.identifiers[0] : rootNode(path);
    if (!origin || !contains(this.home, origin)) return false;
    if (!variable) return true;
    // A variable that is assigned twice, or chosen from a list, may hold something from outside.
    return writesOf(this.source, variable).every(
      (write) => write.kind === 'value' && write.keys.length === 0 && !this.#isFromOutside(write.value),
    );
  }

  #isFromOutside(value: Node): boolean {
    const { root } = pathOf(this.source, value);
    return typeof root === 'string' || 'defs' in root || !contains(this.home, root);
  }

  reachOf(targets: Target[]): Reach {
    const work = targets.flatMap(({ path, variable }): Path['root'][] => {
      const holder = rootVariable(path);
      const written = holder ? writesOf(this.source, holder) : [];
      const made = [path.root, ...written.flatMap((write) => (write.kind === 'value' ? [unwrap(write.value)] : []))];
      const isFlag = (root: Path['root']): boolean =>
        typeof root === 'object' && 'type' in root && root.type === Kind.Literal;
      return [...made, ...(variable ? [variable] : []), ...made.flatMap((root) => this.#partsAround(root))].filter(
        (root) => !isFlag(root),
      );
    });
    return new Reach(this.source, work, this.span.promise);
  }

  /** The call that a value was awaited from, and the object of this operation that gave it: a reader's response. */
  #partsAround(root: Path['root']): Path['root'][] {
    const call = typeof root === 'object' && 'type' in root ? withoutAwait(root) : undefined;
    const receiver = isCall(call) ? methodOf(call)?.object : undefined;
    const path = receiver && pathOf(this.source, receiver);
    return [...(call ? [call] : []), ...(path && this.isOwn(path) ? [path.root] : [])];
  }
}
