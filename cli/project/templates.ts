// Tells a template from broken code. A project that keeps templates in Git often lists them in .gitignore too, so that
// its formatter and its linter pass over them.
import path from 'node:path';
import type { Problem } from '../findings/report.js';
import type { Invocation } from '../invocation/invocation.js';
import { listOf } from '../wording.js';
import { isListedInGitignore } from './git.js';

/** Takes the files that do not parse and that a .gitignore lists out of the problems, unless they were asked for by name. */
export function setTemplatesAside(
  all: Problem[],
  { cwd, operands, options }: Invocation,
): { problems: Problem[]; blindSpots: string[] } {
  const named = options.input.from === 'stdin' ? [options.input.filename] : options.forceExclude ? [] : operands;
  const isTemplate = ({ file, message }: Problem): boolean => {
    if (file === undefined || !message.startsWith('Cannot be parsed')) return false;
    const absolute = path.resolve(cwd, file);
    return !named.some((each) => path.resolve(cwd, each) === absolute) && isListedInGitignore(absolute);
  };
  const templates = all.filter(isTemplate);
  const names = listOf(templates.flatMap(({ file }) => file ?? []));
  const sentence = `These files do not parse and .gitignore lists them, so they are taken for templates and not checked: ${names}. Add them to "ignore" in the settings to end this warning.`;
  return {
    problems: all.filter((each) => !templates.includes(each)),
    blindSpots: templates.length > 0 ? [sentence] : [],
  };
}
