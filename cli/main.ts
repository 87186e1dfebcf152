// Hands the command line to its command, and turns what that throws into an exit code.
import { version } from '../eslint-plugin/engine.js';
import { parseArguments, type CommandRequest } from './invocation/arguments.js';
import type { CommandName } from './invocation/flags.js';
import { helpFor } from './invocation/help.js';
import type { Invocation } from './invocation/invocation.js';
import { tell } from './terminal/messages.js';
import { UserError } from './user-error.js';

type Command = (invocation: Invocation) => Promise<number> | number;

/** Each is loaded when called for, so that none pays for the others at start-up. */
const commands: Record<CommandName, () => Promise<Command>> = {
  check: async () => (await import('./commands/check.js')).check,
  report: async () => (await import('./commands/report.js')).report,
  init: async () => (await import('./commands/init.js')).init,
  explain: async () => (await import('./commands/explain.js')).explain,
  run: async () => (await import('./commands/run.js')).run,
};

async function perform(request: CommandRequest): Promise<number> {
  const [{ configure }, command] = await Promise.all([
    import('./invocation/invocation.js'),
    commands[request.command](),
  ]);
  return command(configure(request, process.cwd()));
}

async function dispatch(argv: string[]): Promise<number> {
  const request = parseArguments(argv);
  if (request.kind !== 'command') {
    process.stdout.write(request.kind === 'help' ? helpFor(request.command) : `${version}\n`);
    return 0;
  }
  return perform(request);
}

/** Resolves to the exit code. */
export async function main(argv: string[]): Promise<number> {
  try {
    return await dispatch(argv);
  } catch (error) {
    if (error instanceof UserError) for (const line of error.message.split('\n')) tell('error', line);
    else console.error('abortlint stopped because of a bug of its own.\n', error);
    return 2;
  }
}
