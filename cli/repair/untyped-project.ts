// A check with no types reads each file by itself, but a repair must see the callers in other files all the same.
import type { Project, Source } from '../../eslint-plugin/engine.js';
import { FileError } from '../files/source-file.js';
import { sharedSource, untypedServices } from '../project/to-source.js';
import { OtherFiles } from '../project/types/other-files.js';
import type { Repository } from '../project/types/repository.js';

/** The files of a repository, with `texts` in place of some. */
export function untypedProject(repository: Repository, texts: ReadonlyMap<string, string>): Project {
  const edited = new Map<string, Source | undefined>();
  const read = (file: string): Source | undefined => {
    try {
      return sharedSource(file, texts.get(file) ?? '', untypedServices(project));
    } catch (error) {
      if (error instanceof FileError) return undefined;
      throw error;
    }
  };
  const project: Project = new OtherFiles(repository, {
    textOf: (file) => texts.get(file),
    sourceOf: (file) => (edited.has(file) ? edited : edited.set(file, read(file))).get(file),
  });
  return project;
}
