import { keyOf, Kind, nameOf, wrapped, type FunctionNode } from '../syntax.js';

/** The name of a function, or of the variable or key that holds it. */
export function nameOfFunction(fn: FunctionNode): string | undefined {
  const { parent } = wrapped(fn);
  switch (parent?.type) {
    case Kind.Property:
    case Kind.MethodDefinition:
    case Kind.PropertyDefinition:
      return keyOf(parent);
    case Kind.VariableDeclarator:
      return nameOf(parent.id);
    case Kind.AssignmentExpression:
      return nameOf(parent.left);
    default:
      return fn.id?.name;
  }
}

const teardown =
  /^[#_]?(clean_?[uU]p|tear_?[dD]own|roll_?[bB]ack|shut_?[dD]own|dispose|destroy|close|release|unlock|cancel|abort|disconnect|unsubscribe|stop|terminate|kill)(?![a-z])/;

/** Whether a function of this name undoes something, which an abort must not cut short. */
export const isTeardownName = (name = ''): boolean =>
  teardown.test(name) || /^(return|end|\[Symbol\.(dispose|asyncDispose)\])$/.test(name);
