// Finds what else declares a function whose parameters are to change.
//
//   interface Store { load(id: string): Promise<Row> }     // this must get the new parameter too
//   class SqlStore implements Store { load(id: string) { … } }
import path from 'node:path';
import { ts } from 'ts-morph';
import { Obstacle, signatureAt, type Declarations, type Signature } from '../../eslint-plugin/engine.js';
import { packageOf, relativePath } from '../files/paths.js';
import { tsNodeOf } from '../project/types/node-map.js';
import type { TypedProject } from '../project/types/typed-project.js';

/** The declarations with parameters behind a member: a method itself, or the function type of a property. */
function signaturesBehind(checker: ts.TypeChecker, member: ts.Node): ts.Node[] {
  const type = checker.getNonNullableType(checker.getTypeAtLocation(member));
  return type.getCallSignatures().flatMap(({ declaration }) => declaration ?? []);
}

export function declarationsIn(project: TypedProject, cwd: string): Declarations {
  const checker = project.program.getTypeChecker();
  const nameOfFile = (file: string): string => relativePath(cwd, file);

  function editable(declaration: ts.SignatureDeclaration): Signature | undefined {
    const file = declaration.getSourceFile();
    const filename = path.resolve(file.fileName);
    const isOwn = !file.isDeclarationFile && packageOf(nameOfFile(filename)) === undefined;
    const source = isOwn ? project.sourceOf({ path: filename, text: file.text }) : undefined;
    return source && signatureAt(source, declaration.parameters.pos);
  }

  const signaturesOf: Declarations['signaturesOf'] = ({ source, fn }, caller) => {
    const [file, callerFile] = [source, caller.source].map(({ filename }) => project.program.getSourceFile(filename));
    const own = file && ts.findAncestor(tsNodeOf(file, fn), ts.isFunctionLike);
    const callee = callerFile && tsNodeOf(callerFile, caller.call.callee);
    if (!own || !callee) return new Obstacle('The compiler does not have a file of its chain.');
    const calledAs = signaturesBehind(checker, callee);
    if (calledAs.length > 1)
      return new Obstacle(`\`${callee.getText()}\` has overloads.`, 'Add the signal to each of them by hand.');

    const member = ts.isMethodDeclaration(own) ? own : own.parent;
    const isMember = ts.isClassElement(member) || ts.isObjectLiteralElement(member);
    const inherited = (isMember ? [...project.inheritedBy(member)] : []).flatMap((each) =>
      signaturesBehind(checker, each),
    );
    const signatures: Signature[] = [];
    for (const declaration of new Set([...calledAs, ...inherited])) {
      if (declaration === own || !ts.isFunctionLike(declaration)) continue;
      // An optional parameter more is no break with a base class's own code, or with a dependency's interface.
      const signature = 'body' in declaration && declaration.body ? undefined : editable(declaration);
      if (signature) signatures.push(signature);
      else if (calledAs.includes(declaration) || declaration.parameters.length > own.parameters.length)
        return new Obstacle(
          `\`${callee.getText()}\` is declared in ${nameOfFile(declaration.getSourceFile().fileName)}, which cannot be changed.`,
          'Hand it the signal in another way, such as through its constructor or its options.',
        );
    }
    return signatures;
  };
  return { signaturesOf };
}
