// A program as one project sees it. Files that only other projects have brought to it are hidden, so that a project
// gets the same findings whichever others are checked with it.
import type { ts } from 'ts-morph';
import { isInDependency } from '../../files/paths.js';
import type { Build, Import, Part } from './program.js';

export interface Compilation {
  build: Build;
  checker: ts.TypeChecker;
  /** The repository's files in the project, as against libraries and dependencies, with what each imports. */
  own: ReadonlyMap<ts.SourceFile, Import[]>;
  /** Nothing for a file of the repository that is not in the project. */
  treeOf: (file: string) => ts.SourceFile | undefined;
}

/** The given files, and all that they import, however indirectly. */
export function reachedFrom(files: Iterable<ts.SourceFile>, { importedBy }: Build): Set<ts.SourceFile> {
  const reached = new Set(files);
  for (const file of reached) for (const imported of importedBy(file)) reached.add(imported);
  return reached;
}

export const filesOf = ({ roots }: Part, build: Build): Set<ts.SourceFile> =>
  reachedFrom(
    roots.flatMap((root) => build.program.getSourceFile(root) ?? []),
    build,
  );

export function compilationOf(build: Build, isHidden: (file: ts.SourceFile) => boolean = () => false): Compilation {
  const { program, imports } = build;
  const files = program.getSourceFiles().filter((file) => !isHidden(file) && !isInDependency(file.fileName));
  return {
    build,
    checker: program.getTypeChecker(),
    own: new Map(files.map((file) => [file, imports.get(file) ?? []])),
    treeOf(name) {
      const file = program.getSourceFile(name);
      return file && !isHidden(file) ? file : undefined;
    },
  };
}
