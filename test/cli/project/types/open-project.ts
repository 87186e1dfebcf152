import path from 'node:path';
import { readSourceFile } from '../../../../cli/files/source-file.js';
import { Disk } from '../../../../cli/project/disk.js';
import { Repository } from '../../../../cli/project/types/repository.js';
import { TypedProject } from '../../../../cli/project/types/typed-project.js';
import { Kind, locatorOf, nodesOf, type Node, type Source } from '../../../../eslint-plugin/engine.js';
import { scratch, type Files } from '../../scratch.js';

export const compilerOptions = { strict: true, module: 'preserve', lib: ['es2022'], allowJs: true };

/** The project of the file `main` in a new folder, and where each of that file's calls leads. */
export function open(files: Files, main = 'main.ts', prepare?: (folder: ReturnType<typeof scratch>) => void) {
  const folder = scratch({ 'tsconfig.json': { compilerOptions }, ...files });
  prepare?.(folder);
  const repository = new Repository(new Disk(), path.dirname(folder.at(main)), folder.root);
  const project = TypedProject.open(repository, repository.tsconfigs.ownerOf(folder.at(main)), [folder.at(main)]);
  const sourceOf = (name: string) => project.sourceOf(readSourceFile(folder.at(name)))!;
  const placeOf = ({ filename, text }: Source, node: Node) =>
    `${path.relative(folder.root, filename)}:${locatorOf(text)(node.range[0]).line}`;
  const source = sourceOf(main);
  const calls = [...nodesOf(source, Kind.CallExpression), ...nodesOf(source, Kind.NewExpression)];
  const definitions = calls.map(
    (call) => [source.text.slice(...call.callee.range), source.services.abortlint!.definitionOf(call)] as const,
  );
  const places = Object.fromEntries(
    definitions.map(([callee, found]) => [callee, found && placeOf(found.source, found.fn)]),
  );
  return { ...folder, project, source, sourceOf, placeOf, places, definitions: new Map(definitions) };
}
