import { parseArgs } from 'node:util';
import { UserError } from '../user-error.js';
import { didYouMean } from '../wording.js';
import { commandNames, flags, formats, type CommandName, type Flag, type FlagName, type Format } from './flags.js';

export type FixLevel = 'none' | 'fixes' | 'suggestions';

export interface Options {
  /** From `--rule`, as typed. Empty when the presets and settings decide. */
  onlyRules: string[];
  strict: boolean;
  types: boolean;
  inlineConfig: boolean;
  fix: FixLevel;
  format: Format;
  outputFile?: string;
  maxWarnings: number;
  baseline: 'apply' | 'record' | 'prune';
  baselineFile?: string;
}

export interface CommandRequest {
  kind: 'command';
  command: CommandName;
  /** The paths of `check`, the files of `report`, or the command line of `run`. Never empty for the last two. */
  operands: string[];
  options: Options;
}

type Given = Map<FlagName, string[]>;

const table: Record<FlagName, Flag> = flags;
const isFlagName = (name: string): name is FlagName => Object.hasOwn(flags, name);

const grammar = Object.fromEntries(
  Object.entries(table).map(([name, { value, short }]) => [
    name,
    { type: value ? ('string' as const) : ('boolean' as const), ...(short && { short }) },
  ]),
);

function checkFlag(token: { name: string; rawName: string; value?: string; inlineValue?: boolean }): FlagName {
  const { name, rawName, value, inlineValue } = token;
  if (!isFlagName(name)) {
    const known = Object.keys(flags).map((each) => `--${each}`);
    throw new UserError(`Unknown flag "${rawName}".${didYouMean(rawName, known) || ' See abortlint --help.'}`);
  }
  const wanted = table[name].value;
  if (!wanted && value !== undefined) throw new UserError(`--${name} takes no value.`);
  const tookNextFlag = !inlineValue && value?.startsWith('--');
  if (wanted && (!value || tookNextFlag)) throw new UserError(`--${name} needs a value: --${name} ${wanted}.`);
  return name;
}

function split(argv: string[]): { command: CommandName; operands: string[]; given: Given } {
  const given: Given = new Map();
  const operands: string[] = [];
  let command: CommandName | undefined;
  for (const token of parseArgs({ args: argv, options: grammar, strict: false, tokens: true }).tokens) {
    if (token.kind === 'option') {
      const name = checkFlag(token);
      given.set(name, [...(given.get(name) ?? []), token.value ?? '']);
    } else if (token.kind === 'option-terminator' || command === 'run') {
      // The rest is not ours to read: `abortlint run node --version` asks node.
      const rest = argv.slice(token.kind === 'positional' ? token.index : token.index + 1);
      return { command: command ?? 'check', operands: operands.concat(rest), given };
    } else {
      const named = command ? undefined : commandNames.find((name) => name === token.value);
      command ??= named ?? 'check';
      if (!named) operands.push(token.value);
    }
  }
  return { command: command ?? 'check', operands, given };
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

function optionsOf(given: Given): Options {
  const last = (name: FlagName): string | undefined => given.get(name)?.at(-1);
  if (given.has('suppress-all') && given.has('prune-suppressions'))
    throw new UserError('Give --suppress-all or --prune-suppressions, not both.');
  return {
    onlyRules: given.get('rule') ?? [],
    strict: given.has('strict'),
    types: !given.has('no-types'),
    inlineConfig: !given.has('no-inline-config'),
    fix: given.has('fix-suggestions') ? 'suggestions' : given.has('fix') ? 'fixes' : 'none',
    format: formatOf(last('format')),
    outputFile: last('output-file'),
    maxWarnings: maxWarningsOf(last('max-warnings')),
    baseline: given.has('suppress-all') ? 'record' : given.has('prune-suppressions') ? 'prune' : 'apply',
    baselineFile: last('suppressions-location'),
  };
}

export function parseArguments(argv: string[]): CommandRequest | { kind: 'help' | 'version' } {
  const { command, operands, given } = split(argv);
  if (given.has('help')) return { kind: 'help' };
  if (given.has('version')) return { kind: 'version' };
  for (const name of given.keys()) {
    if (table[name].only?.includes(command) === false) throw new UserError(`"${command}" does not take --${name}.`);
  }
  if (operands.length === 0 && command === 'run')
    throw new UserError('No command to run. Give one after "--", as in: abortlint run -- npm test');
  if (operands.length === 0 && command === 'report')
    throw new UserError('No report to merge. Name the files, as in: abortlint report a.json b.json');
  return { kind: 'command', command, operands, options: optionsOf(given) };
}
