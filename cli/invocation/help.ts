// The help of the whole program, and of each command.
import { fileURLToPath } from 'node:url';
import { packageRoot } from '../../eslint-plugin/engine.js';
import { commandNames, flagGroups, type CommandName, type Flag } from './flags.js';

interface Topic {
  usage: string;
  summary: string;
  details: string;
  examples: string[];
  /** Where the manual has more. */
  page: string;
}

const topics: Record<CommandName, Topic> = {
  check: {
    usage: '[check] [flags] [paths]',
    summary: 'Check the code in the paths, or in the current folder',
    details: 'It needs no config. It uses types, in JavaScript too, to follow a signal from one file to another.',
    examples: ['src', '--staged --no-types', '--fix-suggestions --diff > repairs.patch'],
    page: 'cli.md',
  },
  run: {
    usage: 'run [flags] -- command',
    summary: 'Run a command, and watch its Node processes for leaks',
    details:
      "The report goes to standard error. To have each test judged, add your test runner's adapter: see abortlint init.",
    examples: ['run -- npm test', 'run -f json -o seen.json -- node server.js'],
    page: 'tracker.md',
  },
  report: {
    usage: 'report [flags] files',
    summary: 'Merge JSON reports from abortlint and ESLint',
    details: 'What a rule read and what a run saw on the same line become one finding.',
    examples: ['report read.json seen.json -f html -o report.html'],
    page: 'reports.md',
  },
  init: {
    usage: 'init [--write]',
    summary: 'Show how to set abortlint up in this project',
    details: 'It looks for your linter and test runner. Without --write it changes nothing, and it never installs.',
    examples: ['init', 'init --write'],
    page: 'cli.md',
  },
  explain: {
    usage: 'explain [rule]',
    summary: 'Describe a rule, or list all the rules',
    details: 'The list says which rules are on in this folder.',
    examples: ['explain', 'explain forward-signal'],
    page: 'cli.md',
  },
};

function describe([name, { short, value, isValueOptional, help }]: [string, Flag]): string {
  const usage = `${short ? `-${short},` : '   '} --${name}${isValueOptional ? `[=${value ?? ''}]` : ` ${value ?? ''}`}`;
  return `  ${usage.padEnd(34)}${help}`;
}

const flagsOf = (command?: CommandName): string[] =>
  Object.entries(flagGroups).flatMap(([title, group]) => {
    const taken = Object.entries<Flag>(group).filter(([, { only }]) => !command || only?.includes(command));
    return taken.length > 0 ? [title, ...taken.map(describe)].join('\n') : [];
  });

function exitCodesOf(command?: CommandName): string[] {
  if (command === 'init' || command === 'explain') return [];
  const ofRun = "\n  When the command given to `run` fails, abortlint exits with that command's code.";
  return [
    `Exit code
  0  No errors were found.
  1  Errors were found, or more warnings than --max-warnings allows.
  2  Something could not be checked. Everything else is still reported.${!command || command === 'run' ? ofRun : ''}`,
  ];
}

function introductionOf(command?: CommandName): string[] {
  if (command) {
    const { usage, summary, details, examples } = topics[command];
    const lines = examples.map((example) => `  abortlint ${example}`);
    return [`Usage: abortlint ${usage}`, `${summary}.\n${details}`, ['Examples', ...lines].join('\n')];
  }
  const all = [
    ...commandNames.map((name) => topics[name]),
    { usage: 'help [command]', summary: "Show a command's own help" },
  ];
  return [
    'abortlint finds leaked abort listeners, and work that goes on after an abort.',
    ['Usage', ...all.map(({ usage, summary }) => `  abortlint ${usage.padEnd(26)}${summary}`)].join('\n'),
  ];
}

export function helpFor(command?: CommandName): string {
  const manual = fileURLToPath(new URL(`docs/${topics[command ?? 'check'].page}`, packageRoot));
  return `${[...introductionOf(command), ...flagsOf(command), ...exitCodesOf(command), `Manual: ${manual}`].join('\n\n')}\n`;
}
