// What holds on the paths through a function, and how can the function be left?
//
//   open(); await work(); close();   // two exits: the rejected await, with no `close`, and the end

import { childrenOf } from '../syntax/node-index.js';
import {
  functionKinds,
  isCall,
  isLoop,
  Kind,
  unwrap,
  type Call,
  type FunctionNode,
  type Loop,
  type Node,
  type NodeOf,
} from '../syntax/tree.js';

/** A forward dataflow question. A state of `undefined` means that no path gets there. */
export interface Question<S> {
  /** Must give a state `===` to `a` when `b` adds nothing to it, and have finitely many results. */
  join(a: S, b: S): S;
  /**
   * The state after `node` has been evaluated. It is asked for every compound expression, declarator and simple
   * statement, inner ones first, and for the loop itself at each round of a `for…of` or `for…in`. A nested function is
   * one expression.
   */
  after(node: Node, state: S): S | undefined;
  /** Whether `after` is asked about names and literals too. They are half of all nodes, and few questions turn on one. */
  seesLeaves?: true;
  /** The statements of the function's body that end before this offset change nothing, so they are passed over. */
  from?: number;
  /** The state once `test` is known to be truthy or falsy. `!`, `&&` and `||` have been taken apart. */
  assume?(test: Node, holds: boolean, state: S): S | undefined;
  /** The state on entering a `catch`. */
  caught?(clause: NodeOf<Kind.CatchClause>, state: S): S;
  /**
   * Whether an `await`, a round of `for await`, or a call may throw. All may, if this is left out.
   * A call is presumed to only where a `catch` expects it, and does so in the state after it.
   */
  mayThrow?(node: Node): boolean;
  /** Whether a call throws as a matter of course, so that it counts with no `catch` around it too. */
  throwsByDesign?(call: Call): boolean;
}

/** A way out of a function, with the state after every `finally` on the way has run. */
export interface Exit<S> {
  /** `await` is a rejection, `yield` a consumer that stops, `end` the end of the body. */
  kind: 'return' | 'throw' | 'await' | 'yield' | 'end';
  node: Node;
  state: S;
}

type Jump<S> = Exit<S> | { kind: 'break' | 'continue'; label: string | undefined; state: S };

/** What is evaluated in one step, or not at all until later. */
const wholes = new Set([...functionKinds, Kind.ClassBody]);

/** Nothing happens at these that any question asks about. */
const inert = new Set([
  Kind.TemplateElement,
  Kind.PrivateIdentifier,
  Kind.ThisExpression,
  Kind.FunctionDeclaration,
  Kind.TSTypeAnnotation,
  Kind.TSTypeReference,
  Kind.TSTypeParameterInstantiation,
]);

/**
 * Runs a question over a function's structure. It stands in for ESLint's code paths, which have no exit for a rejected
 * `await`, cost every file an analysis, and exist only for the file being linted.
 */
class Flow<S> {
  jumps: Jump<S>[] = [];
  #catchers = 0;
  readonly #question: Question<S>;

  constructor(question: Question<S>) {
    this.#question = question;
  }

  #join(a: S | undefined, b: S | undefined): S | undefined {
    if (a === undefined) return b;
    return b === undefined ? a : this.#question.join(a, b);
  }

  /** Removes the jumps since `from` that `ends` picks, and joins their states with `state`. */
  #land(from: number, ends: (jump: Jump<S>) => boolean, state?: S): S | undefined {
    let landed = state;
    for (const jump of this.jumps.splice(from)) {
      if (ends(jump)) landed = this.#join(landed, jump.state);
      else this.jumps.push(jump);
    }
    return landed;
  }

  #throwAt(kind: 'throw' | 'await', node: Node, state: S | undefined): void {
    if (state !== undefined && (this.#question.mayThrow?.(node) ?? true)) this.jumps.push({ kind, node, state });
  }

  readonly #step = (state: S | undefined, node: Node): S | undefined => this.run(node, state);

  #all(nodes: Node[], start: S | undefined): S | undefined {
    return nodes.reduce(this.#step, start);
  }

  #branch(expression: Node, start: S | undefined): [whenTrue: S | undefined, whenFalse: S | undefined] {
    if (expression.type === Kind.UnaryExpression && expression.operator === '!') {
      const [whenTrue, whenFalse] = this.#branch(expression.argument, start);
      return [whenFalse, whenTrue];
    }
    if (expression.type === Kind.LogicalExpression && expression.operator !== '??') {
      const and = expression.operator === '&&';
      const [leftTrue, leftFalse] = this.#branch(expression.left, start);
      const [whenTrue, whenFalse] = this.#branch(expression.right, and ? leftTrue : leftFalse);
      return and ? [whenTrue, this.#join(leftFalse, whenFalse)] : [this.#join(leftTrue, whenTrue), whenFalse];
    }
    const state = this.run(expression, start);
    const test = unwrap(expression);
    if (test.type === Kind.Literal) return test.value ? [state, undefined] : [undefined, state];
    if (state === undefined || !this.#question.assume) return [state, state];
    return [this.#question.assume(test, true, state), this.#question.assume(test, false, state)];
  }

  #loop(loop: Loop, start: S): S | undefined {
    const labels: (string | undefined)[] = [undefined];
    for (let above = loop.parent; above.type === Kind.LabeledStatement; above = above.parent)
      labels.push(above.label.name);
    const continues = (jump: Jump<S>): boolean => jump.kind === 'continue' && labels.includes(jump.label);
    const iterates = loop.type === Kind.ForOfStatement || loop.type === Kind.ForInStatement;

    let head = this.run(iterates ? loop.right : loop.type === Kind.ForStatement ? loop.init : null, start);
    const from = this.jumps.length;
    while (head !== undefined) {
      this.jumps.length = from;
      let [inside, done]: (S | undefined)[] = [head, undefined];
      if (iterates) {
        if (loop.type === Kind.ForOfStatement && loop.await) this.#throwAt('await', loop, head);
        inside = done = this.#question.after(loop, head);
      } else if (loop.type !== Kind.DoWhileStatement && loop.test) [inside, done] = this.#branch(loop.test, head);

      let again = this.#land(from, continues, this.run(loop.body, inside));
      if (loop.type === Kind.ForStatement) again = this.run(loop.update, again);
      if (loop.type === Kind.DoWhileStatement) [again, done] = this.#branch(loop.test, again);

      const next = this.#join(head, again);
      if (next === head) return this.#land(from, (jump) => jump.kind === 'break' && jump.label === undefined, done);
      head = next;
    }
    return undefined;
  }

  #switch(node: NodeOf<Kind.SwitchStatement>, start: S): S | undefined {
    let chosen = this.run(node.discriminant, start);
    const from = this.jumps.length;
    let state: S | undefined;
    for (const { test, consequent } of node.cases) {
      chosen = this.run(test, chosen);
      state = this.#all(consequent, this.#join(state, chosen));
    }
    if (node.cases.every(({ test }) => test)) state = this.#join(state, chosen);
    return this.#land(from, (jump) => jump.kind === 'break' && jump.label === undefined, state);
  }

  #try({ block, handler, finalizer }: NodeOf<Kind.TryStatement>, start: S): S | undefined {
    const from = this.jumps.length;
    if (handler) this.#catchers++;
    let state = this.run(block, start);
    if (handler) {
      this.#catchers--;
      const caught = this.#land(from, ({ kind }) => kind === 'throw' || kind === 'await');
      state = this.#join(
        state,
        this.run(handler.body, caught === undefined ? caught : (this.#question.caught?.(handler, caught) ?? caught)),
      );
    }
    if (!finalizer) return state;

    const results = new Map<S | undefined, S | undefined>();
    const finalize = (before: S | undefined): S | undefined => {
      if (!results.has(before)) results.set(before, this.run(finalizer, before));
      return results.get(before);
    };
    for (const jump of this.jumps.splice(from)) {
      const after = finalize(jump.state);
      if (after !== undefined) this.jumps.push({ ...jump, state: after });
    }
    return finalize(state);
  }

  /** Calls and members are most of what has parts, so theirs are not put in a list first. */
  #parts(node: Node, start: S): S | undefined {
    const { type } = node;
    if (type === Kind.MemberExpression)
      return this.run(node.computed ? node.property : null, this.run(node.object, start));
    if (type === Kind.CallExpression) return this.#all(node.arguments, this.run(node.callee, start));
    return wholes.has(type) ? start : this.#all(childrenOf(node), start);
  }

  #evaluate(node: Node, start: S): S | undefined {
    const before = this.#parts(node, start);
    if (before === undefined) return undefined;
    const state = this.#question.after(node, before);
    if (state === undefined) return undefined;

    if (node.type === Kind.ReturnStatement || node.type === Kind.ThrowStatement) {
      this.jumps.push({ kind: node.type === Kind.ReturnStatement ? 'return' : 'throw', node, state });
      return undefined;
    }
    if (node.type === Kind.AwaitExpression) this.#throwAt('await', node, state);
    else if (node.type === Kind.YieldExpression) this.jumps.push({ kind: 'yield', node, state });
    else if (isCall(node) && this.#question.throwsByDesign?.(node)) this.jumps.push({ kind: 'throw', node, state });
    else if (this.#catchers > 0 && isCall(node)) this.#throwAt('throw', node, state);
    return state;
  }

  run(node: Node | null, state: S | undefined): S | undefined {
    if (!node || state === undefined) return state;
    const { type } = node;
    if (type === Kind.Identifier || type === Kind.Literal)
      return this.#question.seesLeaves ? this.#question.after(node, state) : state;
    if (inert.has(type)) return state;
    if (isLoop(node)) return this.#loop(node, state);
    switch (type) {
      case Kind.BlockStatement:
        return this.#all(node.body, state);
      case Kind.IfStatement:
      case Kind.ConditionalExpression: {
        const [whenTrue, whenFalse] = this.#branch(node.test, state);
        return this.#join(this.run(node.consequent, whenTrue), this.run(node.alternate, whenFalse));
      }
      case Kind.LogicalExpression: {
        if (node.operator !== '??') return this.#join(...this.#branch(node, state));
        const left = this.run(node.left, state);
        return this.#join(left, this.run(node.right, left));
      }
      case Kind.SwitchStatement:
        return this.#switch(node, state);
      case Kind.TryStatement:
        return this.#try(node, state);
      case Kind.LabeledStatement: {
        const from = this.jumps.length;
        return this.#land(
          from,
          (jump) => jump.kind === 'break' && jump.label === node.label.name,
          this.run(node.body, state),
        );
      }
      case Kind.BreakStatement:
      case Kind.ContinueStatement:
        this.jumps.push({
          kind: node.type === Kind.BreakStatement ? 'break' : 'continue',
          label: node.label?.name,
          state,
        });
        return undefined;

      default:
        return this.#evaluate(node, state);
    }
  }
}

/** Answers a question about one function, or a file's top level. Nested functions are not entered. */
export function exitsOf<S>(fn: FunctionNode | NodeOf<Kind.Program>, start: S, question: Question<S>): Exit<S>[] {
  const flow = new Flow(question);
  const body = fn.type === Kind.Program ? fn : fn.body;
  const { from } = question;
  const statements =
    from !== undefined && body.type === Kind.BlockStatement ? body.body.filter(({ range }) => range[1] > from) : [body];
  const state = statements.reduce<S | undefined>((before, each) => flow.run(each, before), start);
  const exits = flow.jumps.filter((jump): jump is Exit<S> => 'node' in jump);
  const kind = body.type === Kind.BlockStatement || body.type === Kind.Program ? 'end' : 'return';
  return state === undefined ? exits : [...exits, { kind, node: body, state }];
}
