// Closes a gap: each function on the chain gets an optional signal, and passes it down to the work at the end.
//
//   sync(signal) → loadUser(id) → getJson(url) → fetch(url)   // all three calls get the signal
//
// A suggestion can edit only one file, so this is for the command line, which asks for it by the finding's place.

import { callsOf } from '../../analysis/flow/project-uses.js';
import { dropAt } from '../../analysis/forwarding/dropped-signals.js';
import { gapsIn, type Gap, type Link } from '../../analysis/forwarding/gaps.js';
import { unabortableSleepsIn } from '../../analysis/forwarding/unabortable-waits.js';
import { calleeOf } from '../../analysis/model/work/callees.js';
import { copiesArguments } from '../../analysis/model/work/copying-boundaries.js';
import { timerOf } from '../../analysis/model/work/sleeps.js';
import { lookUp } from '../../analysis/syntax/bindings.js';
import { childrenOf, nodesOf } from '../../analysis/syntax/node-index.js';
import type { Definition, Source } from '../../analysis/syntax/source.js';
import { calleeName, positionOf } from '../../analysis/syntax/text.js';
import {
  contains,
  isKey,
  isNullish,
  Kind,
  parametersOf,
  unwrap,
  type Call,
  type Node,
} from '../../analysis/syntax/tree.js';
import type { Position } from '../../positions.js';
import type { Edit } from '../../rule.js';
import type { Settings } from '../../settings.js';
import { addArgument, addOption, needsPadding } from '../arguments.js';
import { optionFor, planForDrop, withoutNull } from '../forwarding.js';
import { notCopyable, planForRejection } from '../safety/abort-effects.js';
import type { Operation } from '../safety/operation.js';
import { Places } from '../safety/places.js';
import { Obstacle, type Plan } from '../safety/plan.js';

import { hiddenSignal, operationOf, spell, withDot, type Spelling } from '../signals.js';
import { planForSleep } from '../sleeps.js';
import { soundEdits } from '../suggestion.js';
import { makeOpening, type Opening, type Signature } from './parameters.js';

/** What only the compiler knows. */
export interface Declarations {
  /**
   * The other declarations of a function that must keep in step with it: the type through which `call` runs it, and
   * the interfaces that it implements. An `Obstacle` where one cannot be edited.
   */
  signaturesOf(definition: Definition, caller: { source: Source; call: Call }): Signature[] | Obstacle;
}

export interface ChainRepair {
  /** By absolute path, each file's in the order of its text. */
  edits: Map<string, Edit[]>;
  /** The files that call a changed function, in which the compiler or a rule may now have something to say. */
  callers: Set<string>;
}

/** A longer chain is more change than anyone can review as one repair. */
const mostLinks = 12;

const addByHand = 'Give it a parameter for the signal by hand, and check its other calls.';

/** A gap, or the call of a helper that only sleeps, which has no further link. */
type Start = Omit<Gap, 'chain'> & { chain?: Link };

/** One call on the chain, and the signal that is at hand there once the links above it have been repaired. */
interface Step {
  link: Link;
  operation: Operation;
  spelling: Spelling;
}

function passAt({ source, call }: Link, { index, key }: Opening, spelling: Spelling): Edit[] {
  const given = call.arguments[index];
  if (key === undefined) return [addArgument(source, call, index, withoutNull(spelling))];
  const option = optionFor(source, key, spelling);
  if (!given) return [addArgument(source, call, index, `{ ${option} }`)];
  return isNullish(given) ? [{ range: given.range, text: `{ ${option} }` }] : addOption(source, given, option);
}

class ChainPlanner {
  /** The file of the finding. */
  readonly #home: Source;
  readonly #declarations: Declarations;
  readonly #settings: Settings;
  readonly #edits = new Map<Source, Edit[]>();
  readonly #callers = new Set<string>();
  #first: Call | undefined;

  constructor(home: Source, declarations: Declarations, settings: Settings) {
    this.#home = home;
    this.#declarations = declarations;
    this.#settings = settings;
  }

  readonly #edit = (source: Source, edits: Edit[]): void => {
    this.#edits.set(source, [...(this.#edits.get(source) ?? []), ...edits]);
  };

  #places(source: Source): Places {
    return new Places(source, this.#home);
  }

  /** Takes the edits of a plan for a call, or says where its obstacle lies. */
  #take({ source, call }: Link, plan: Plan | undefined): Obstacle | undefined {
    const subject = this.#places(source).quoting(call);
    if (!plan) return new Obstacle(`abortlint has no edit that gives ${subject} the signal.`);
    if (plan instanceof Obstacle)
      return call === this.#first
        ? plan
        : new Obstacle(`The signal would go to ${subject}. ${plan.reason}`, plan.remedy);
    this.#edit(source, plan);
    return undefined;
  }

  /** Why one more parameter might get a value that is no signal, or change what the function does. */
  #obstacleIn({ source, fn }: Definition, name: string): Obstacle | undefined {
    const parameters = parametersOf(fn);
    if (parameters.at(-1)?.type === Kind.RestElement) return new Obstacle(`${name} has rest parameters.`, addByHand);
    if (nodesOf(source, Kind.Identifier, fn).some((each) => each.name === 'arguments' && !isKey(each)))
      return new Obstacle(`${name} reads \`arguments\`.`, addByHand);
    if ('decorators' in fn.parent && fn.parent.decorators.length > 0)
      return new Obstacle(`${name} has a decorator, which may depend on its arguments.`, addByHand);

    const {
      sites,
      handedOut: [taker],
      isOpen,
    } = callsOf(source, fn);
    if (taker)
      return new Obstacle(
        `${name} is handed to ${this.#places(taker.source).quoting(taker.node)}, which may give it other arguments.`,
        'Wrap it there in an arrow function that names its arguments.',
      );
    if (isOpen)
      return new Obstacle(`Not all the calls of ${name} can be found, so it may be given other arguments.`, addByHand);
    for (const { source: caller, node, given } of sites) {
      this.#callers.add(caller.filename);
      if (given.length > parameters.length || given.some(({ type }) => type === Kind.SpreadElement))
        return new Obstacle(
          `${name} may be given more arguments than it names (${this.#places(caller).of(node)}).`,
          addByHand,
        );
    }
    return undefined;
  }

  /** Passes the signal into the function that a step calls, and gives the step within that. */
  #enter({ link, operation, spelling }: Step): Step | Obstacle {
    const { source, call } = link;
    const name = `\`${calleeName(source, call)}\``;
    const definition = source.services.abortlint?.definitionOf(call);
    // A chain may end at the call of a helper that only sleeps.
    const sleep =
      definition &&
      nodesOf(definition.source, Kind.NewExpression, definition.fn).find((each) => timerOf(definition.source, each));
    const next = link.next ?? (definition && sleep && { source: definition.source, call: sleep });
    if (!definition || !next) return new Obstacle(`The code of ${name} cannot be changed.`);

    if (copiesArguments(source, call)) return notCopyable(name);
    const obstacle = this.#take(link, planForRejection(operation, call));
    if (obstacle) return obstacle;
    const signatures = this.#declarations.signaturesOf(definition, link);
    if (signatures instanceof Obstacle) return signatures;
    const doubt = this.#obstacleIn(definition, name);
    if (doubt) return doubt;
    if (signatures.some(({ node }) => parametersOf(node).length !== parametersOf(definition.fn).length))
      return new Obstacle(`${name} has other parameters than the type that declares it.`, addByHand);

    const opening = makeOpening(definition, signatures, link, this.#edit);
    if (opening.index > call.arguments.length) return needsPadding(calleeName(source, call));
    this.#edit(source, [...spelling.edits, ...passAt(link, opening, spelling)]);
    const [variable = ''] = opening.spelling.text.split(/[?.]/);
    const isHidden = lookUp(next.source, variable, next.call) !== lookUp(next.source, variable, definition.fn);
    if (isHidden || !contains(definition.fn, next.call))
      return new Obstacle(`Another \`${variable}\` hides the signal in ${name}.`, 'Rename that variable.');
    const signalAt = (): string => withDot(opening.spelling);
    return {
      link: next,
      operation: { ...definition, signalFrom: 'repair', signalAt, from: this.#home },
      spelling: opening.spelling,
    };
  }

  /** The plan for the last link. Nothing for a link that leads on. */
  #planForEnd({ link, operation, spelling }: Step): { plan: Plan | undefined } | undefined {
    const { source, call, next } = link;
    if (next) return undefined;
    if (timerOf(source, call)) return { plan: planForSleep(operation, call, spelling) };
    const callee = calleeOf(source, call, this.#settings);
    const drop = callee && dropAt(source, call, callee, operation.fn, { settings: this.#settings });
    return drop && { plan: planForDrop(operation, drop, spelling) };
  }

  plan({ call, signal, chain }: Start): ChainRepair | Obstacle {
    const source = this.#home;
    this.#first = call;
    const spelling = spell(source, signal, call);
    if (!spelling) return hiddenSignal;
    let step: Step = { link: { source, call, next: chain }, operation: operationOf(source, signal), spelling };
    for (let links = 0; links <= mostLinks; links++) {
      const end = this.#planForEnd(step);
      if (end) return this.#take(step.link, end.plan) ?? this.#result();
      const next = this.#enter(step);
      if (next instanceof Obstacle) return next;
      step = next;
    }
    return new Obstacle(`The chain goes through more than ${mostLinks} functions.`);
  }

  #result(): ChainRepair | Obstacle {
    const edits = new Map<string, Edit[]>();
    for (const [source, all] of this.#edits) {
      const sound = soundEdits(source, all);
      if (sound instanceof Obstacle) return sound;
      edits.set(source.filename, sound);
    }
    return { edits, callers: this.#callers };
  }
}

/** The repair of the gap or the sleep that is reported at a position, or why there is none. Nothing if it has no chain. */
export function repairChain(
  source: Source,
  { line, column }: Position,
  declarations: Declarations,
  settings: Settings,
): ChainRepair | Obstacle | undefined {
  const isHere = ({ range }: Node): boolean => {
    const start = positionOf(source, range[0]);
    return start.line === line && start.column === column;
  };
  const sleep = unabortableSleepsIn(source, settings).find(({ node }) => isHere(node));
  const call = sleep?.node.type === Kind.AwaitExpression ? unwrap(sleep.node.argument) : undefined;
  const start: Start | undefined =
    sleep && call?.type === Kind.CallExpression
      ? { call, signal: sleep.signal }
      : gapsIn(source, settings).find((gap) => isHere(gap.call));
  return start && new ChainPlanner(source, declarations, settings).plan(start);
}

/** The declaration with parameters, of a function or of its type, whose list of them starts at an offset. */
export function signatureAt(source: Source, offset: number): Signature | undefined {
  let found: Signature | undefined;
  for (
    let node: Node | undefined = source.ast;
    node;
    node = childrenOf(node).find(({ range }) => range[0] < offset && offset < range[1])
  )
    if (
      'params' in node &&
      node.type !== Kind.TSTypeParameterDeclaration &&
      node.type !== Kind.TSTypeParameterInstantiation
    )
      found = { source, node };
  return found;
}
