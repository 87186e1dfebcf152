// Reads the command line, and refuses one that makes no sense with a sentence that says why.
import { parseArgs } from 'node:util';
import { statOf } from '../files/paths.js';
import { UserError } from '../user-error.js';
import { didYouMean } from '../wording.js';
import { commandNames, defaultCache, flags, formats, type CommandName, type FlagName, type Format } from './flags.js';

export type FixLevel = 'none' | 'fixes' | 'suggestions';

export interface Options {
  /** From `--rule`, as typed. Empty when the presets and settings decide. */
  onlyRules: string[];
  strict: boolean;
  includeHarmless: boolean;
  types: boolean;
  inlineConfig: boolean;
  fix: FixLevel;
  /** Whether the repairs are printed as a patch, and not made. Standard output then holds nothing else. */
  diff: boolean;
  format: Format;
  outputFile?: string;
  maxWarnings: number;
  baseline: 'apply' | 'record' | 'prune';
  baselineFile?: string;
  quiet: boolean;
  /** Where the files to check come from. */
  input: { from: 'paths' | 'staged' } | { from: 'changed'; ref: string } | { from: 'stdin'; filename: string };
  forceExclude: boolean;
  cacheLocation?: string;
  /** For `init`. */
  write: boolean;
}

export interface CommandRequest {
  kind: 'command';
  command: CommandName;
  /** The paths of `check`, the files of `report`, the command line of `run`, or the rule to explain. */
  operands: string[];
  options: Options;
}

type Given = Map<FlagName, string[]>;

const isFlagName = (name: string): name is FlagName => Object.hasOwn(flags, name);

const grammar = Object.fromEntries(
  Object.entries(flags).map(([name, { value, isValueOptional, short }]) => [
    name,
    { type: value && !isValueOptional ? ('string' as const) : ('boolean' as const), ...(short && { short }) },
  ]),
);

function checkFlag(token: { name: string; rawName: string; value?: string; inlineValue?: boolean }): FlagName {
  const { name, rawName, value, inlineValue } = token;
  if (!isFlagName(name)) {
    const known = Object.keys(flags).map((each) => `--${each}`);
    throw new UserError(`Unknown flag "${rawName}".${didYouMean(rawName, known) || ' See abortlint --help.'}`);
  }
  const { value: wanted, isValueOptional } = flags[name];
  if (isValueOptional && value === undefined) return name;
  if (!wanted && value !== undefined) throw new UserError(`--${name} takes no value.`);
  const tookNextFlag = !inlineValue && value?.startsWith('--');
  if (wanted && (!value || tookNextFlag))
    throw new UserError(`--${name} needs a value: --${name}${isValueOptional ? '=' : ' '}${wanted}.`);
  return name;
}

/** These words named a folder to check before there were such commands, and still do where there is one. */
const laterCommands = ['init', 'explain', 'help'];

function commandOf(word: string): CommandName | 'help' | undefined {
  const command = [...commandNames, 'help' as const].find((name) => name === word);
  return laterCommands.includes(word) && statOf(word) ? undefined : command;
}

/** `named` is the command, if one was typed. */
function split(argv: string[]): { named?: CommandName | 'help'; operands: string[]; given: Given } {
  const given: Given = new Map();
  const operands: string[] = [];
  let named: CommandName | 'help' | undefined;
  for (const token of parseArgs({ args: argv, options: grammar, strict: false, tokens: true }).tokens) {
    if (token.kind === 'option') {
      const name = checkFlag(token);
      given.set(name, [...(given.get(name) ?? []), token.value ?? '']);
    } else if (token.kind === 'option-terminator' || named === 'run') {
      // The rest is not ours to read: `abortlint run node --version` asks node.
      const rest = argv.slice(token.kind === 'positional' ? token.index : token.index + 1);
      return { named, operands: operands.concat(rest), given };
    } else {
      const command = named || operands.length > 0 ? undefined : commandOf(token.value);
      if (command) named = command;
      else operands.push(token.value);
    }
  }
  return { named, operands, given };
}

function topicOf(word: string | undefined): CommandName | undefined {
  const command = commandNames.find((name) => name === word);
  if (command || word === undefined || word === 'help') return command;
  const hint = didYouMean(word, commandNames) || ` To read about a rule, run: abortlint explain RULE`;
  throw new UserError(`There is no command "${word}".${hint}`);
}

function formatOf(name = 'text'): Format {
  const format = formats.find((each) => each === name);
  if (format) return format;
  throw new UserError(`Unknown format "${name}".${didYouMean(name, formats)} The formats are ${formats.join(', ')}.`);
}

function maxWarningsOf(text = '-1'): number {
  // As in ESLint, -1 means no limit.
  if (text === '-1') return Infinity;
  if (/^\d+$/.test(text)) return Number(text);
  throw new UserError(`--max-warnings needs a whole number, not "${text}".`);
}

/** Flags that cannot be given together. */
const clashes: [FlagName, FlagName[]][] = [
  ['suppress-all', ['prune-suppressions']],
  ['staged', ['changed']],
  ['diff', ['suppress-all', 'prune-suppressions']],
  ['stdin-filename', ['staged', 'changed', 'fix', 'fix-suggestions', 'suppress-all', 'prune-suppressions']],
];

function inputOf(given: Given): Options['input'] {
  const [filename, ref] = [given.get('stdin-filename')?.at(-1), given.get('changed')?.at(-1)];
  if (filename !== undefined) return { from: 'stdin', filename };
  if (ref !== undefined) return { from: 'changed', ref: ref || 'HEAD' };
  return { from: given.has('staged') ? 'staged' : 'paths' };
}

function optionsOf(given: Given): Options {
  const last = (name: FlagName): string | undefined => given.get(name)?.at(-1);
  for (const [name, others] of clashes) {
    const other = given.has(name) && others.find((each) => given.has(each));
    if (other) throw new UserError(`Give --${name} or --${other}, not both.`);
  }
  if (given.has('diff') && !given.has('fix') && !given.has('fix-suggestions'))
    throw new UserError('--diff shows repairs, so it needs --fix or --fix-suggestions.');
  return {
    onlyRules: given.get('rule') ?? [],
    strict: given.has('strict'),
    includeHarmless: given.has('include-harmless'),
    types: !given.has('no-types'),
    inlineConfig: !given.has('no-inline-config'),
    fix: given.has('fix-suggestions') ? 'suggestions' : given.has('fix') ? 'fixes' : 'none',
    diff: given.has('diff'),
    format: formatOf(last('format')),
    outputFile: last('output-file'),
    maxWarnings: maxWarningsOf(last('max-warnings')),
    baseline: given.has('suppress-all') ? 'record' : given.has('prune-suppressions') ? 'prune' : 'apply',
    baselineFile: last('suppressions-location'),
    quiet: given.has('quiet'),
    input: inputOf(given),
    forceExclude: given.has('force-exclude'),
    cacheLocation: last('cache-location') ?? (given.has('cache') ? defaultCache : undefined),
    write: given.has('write'),
  };
}

export function parseArguments(
  argv: string[],
): CommandRequest | { kind: 'help'; command?: CommandName } | { kind: 'version' } {
  const { named, operands, given } = split(argv);
  if (named === 'help') return { kind: 'help', command: topicOf(operands[0]) };
  if (given.has('help')) return { kind: 'help', command: named };
  const command = named ?? 'check';
  if (given.has('version')) return { kind: 'version' };
  for (const name of given.keys()) {
    if (flags[name].only?.includes(command) === false)
      throw new UserError(`"${command}" does not take --${name}. See abortlint help ${command}.`);
  }
  if (operands.length === 0 && command === 'run')
    throw new UserError('No command to run. Give one after "--", as in: abortlint run -- npm test');
  if (operands.length === 0 && command === 'report')
    throw new UserError('No report to merge. Name the files, as in: abortlint report a.json b.json');
  if (operands.length > 0 && given.has('stdin-filename'))
    throw new UserError('Give --stdin-filename or paths, not both.');
  if (operands.length > 0 && command === 'init')
    throw new UserError('"init" takes no path. Run it in the folder of your package.');
  if (operands.length > 1 && command === 'explain') throw new UserError('"explain" takes the name of one rule.');
  return { kind: 'command', command, operands, options: optionsOf(given) };
}
