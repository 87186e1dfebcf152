import * as v from 'valibot';

const text = v.pipe(v.string(), v.nonEmpty('Expected some text, but it is empty'));
const argument = v.pipe(v.number(), v.integer(), v.minValue(0));

/** What an editor shows for a key, by way of settings.schema.json. */
const described = <S extends v.GenericSchema>(schema: S, description: string): S =>
  v.pipe(schema, v.description(description)) as unknown as S;

const api = {
  module: described(text, 'The module as it is imported, `globalThis` for a global, or `*` to match by name alone.'),
  name: described(text, 'The export, with dots for members: `once`, `promises.readFile`, `default`.'),
  key: v.optional(described(text, 'The key of the argument that holds the signal, unless it is the signal.')),
};

const signalTaker = v.strictObject({
  kind: described(v.literal('takes-signal'), 'A function that can be aborted.'),
  ...api,
  argument: described(argument, 'Which argument is the signal or holds it, from 0.'),
});

const dutyGiver = v.strictObject({
  kind: described(
    v.picklist(['adds-listener', 'returns-duty']),
    'A function that adds a listener which its caller must remove. The two names mean the same.',
  ),
  ...api,
  argument: described(v.union([argument, v.literal('all')]), 'Which argument is the signal or holds it, from 0.'),
  undo: described(
    v.union(
      [v.picklist(['call', 'dispose']), v.strictObject({ method: text })],
      'Expected "call", "dispose" or { "method": name }',
    ),
    'What the caller does with the result to remove the listener: call it, dispose of it, or call a method of it.',
  ),
});

/** The analysis knows each kind by one name. */
const knownApi = v.pipe(
  v.variant('kind', [signalTaker, dutyGiver]),
  v.transform((given): SignalTaker | DutyGiver =>
    given.kind === 'takes-signal' ? given : { ...given, kind: 'returns-duty' },
  ),
);

const acceptedLeak = v.pipe(
  v.strictObject({
    file: v.optional(described(text, 'The file that adds the listener.')),
    package: v.optional(described(text, 'The dependency that adds the listener.')),
    function: v.optional(described(text, 'The function that adds the listener.')),
    caller: v.optional(described(text, 'The function or the file that calls it.')),
    reason: v.optional(described(v.string(), 'Why the listener is meant to stay.')),
  }),
  v.check(
    (entry) => (entry.file ?? entry.package ?? entry.function ?? entry.caller) !== undefined,
    'Expected "file", "package", "function" or "caller"',
  ),
);

export const severities = ['off', 'warn', 'warning', 'error', 0, 1, 2] as const;
const severity = v.picklist(severities);

const ruleEntry = v.union(
  [severity, v.tuple([severity, v.record(text, v.unknown())]), v.tuple([severity])],
  'Expected "off", "warn", "error", or a list of one of these and the options',
);

/** One shape for `settings.abortlint` and for `"abortlint"` in package.json. The rules read only `knownApis`. */
export const settingsSchema = v.strictObject({
  rules: v.optional(described(v.record(text, ruleEntry), 'The severity of each rule, and its options.'), {}),
  ignore: v.optional(described(v.array(text), 'Files that are not checked, as patterns of .gitignore.'), []),
  knownApis: v.optional(described(v.array(knownApi), 'Your own functions that take a signal.'), []),
  accept: v.optional(described(v.array(acceptedLeak), 'Leaks that a run lets pass.'), []),
  failOnLatent: v.optional(
    described(v.boolean(), 'Fail a run for a listener that would leak if its signal lived longer.'),
    false,
  ),
});

export type Settings = v.InferOutput<typeof settingsSchema>;
export type SignalTaker = v.InferOutput<typeof signalTaker>;
export type DutyGiver = Omit<v.InferOutput<typeof dutyGiver>, 'kind'> & { kind: 'returns-duty' };

export class SettingsError extends Error {
  override name = 'SettingsError';
}

function explain(issue: v.BaseIssue<unknown>, where: string): string {
  const keys = (issue.path ?? []).map(({ key }) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`));
  const place = where + keys.join('');
  if (issue.type === 'strict_object' && issue.expected === 'never') return `${place} is not a setting.`;
  if (issue.received === 'undefined' && keys.length > 0) return `${place} is missing.`;
  return `${place}: ${issue.message.replace(/^Invalid \w+: /, '')}.`;
}

/** Checks settings, and fills in the defaults. `where` names them in the error, as `settings.abortlint` does. */
export function parseSettings(value: unknown, where: string): Settings {
  if (Array.isArray(value)) throw new SettingsError(`${where}: Expected an object but received a list.`);
  const result = v.safeParse(settingsSchema, value ?? {});
  if (result.success) return result.output;
  throw new SettingsError(result.issues.map((issue) => explain(issue, where)).join('\n'));
}

export const defaultSettings = parseSettings({}, 'settings.abortlint');
