import * as v from 'valibot';

const text = v.pipe(v.string(), v.nonEmpty('Expected some text, but it is empty'));
const argument = v.pipe(v.number(), v.integer(), v.minValue(0));

const api = {
  /** A package, `globalThis`, or `*` for a function of this name wherever it comes from. */
  module: text,
  /** The export, with dots for members: `once`, `promises.readFile`, `default`. */
  name: text,
};

/** A function that takes a signal as `argument`, or under `key` of that argument. */
const signalTaker = v.strictObject({ kind: v.literal('takes-signal'), ...api, argument, key: v.optional(text) });

/** A function that listens on the signals in `argument` (or under its `key`) until its caller undoes that. */
const dutyGiver = v.strictObject({
  kind: v.literal('returns-duty'),
  ...api,
  argument: v.union([argument, v.literal('all')]),
  key: v.optional(text),
  /** `call` the result, `dispose` of it, or call the named method of it. */
  undo: v.union(
    [v.picklist(['call', 'dispose']), v.strictObject({ method: text })],
    'Expected "call", "dispose" or { "method": name }',
  ),
});

const acceptedLeak = v.pipe(
  v.strictObject({
    file: v.optional(text),
    package: v.optional(text),
    function: v.optional(text),
    caller: v.optional(text),
    reason: v.optional(v.string()),
  }),
  v.check(
    (entry) => (entry.file ?? entry.package ?? entry.function ?? entry.caller) !== undefined,
    'Expected "file", "package", "function" or "caller"',
  ),
);

const severity = v.picklist(['off', 'warn', 'warning', 'error', 0, 1, 2]);

/** One shape for `settings.abortlint` and for `"abortlint"` in package.json. The rules read only `knownApis`. */
const schema = v.strictObject({
  rules: v.optional(
    v.record(
      text,
      v.union(
        [severity, v.tuple([severity, v.record(text, v.unknown())]), v.tuple([severity])],
        'Expected "off", "warn", "error", or a list of one of these and the options',
      ),
    ),
    {},
  ),
  ignore: v.optional(v.array(text), []),
  knownApis: v.optional(v.array(v.variant('kind', [signalTaker, dutyGiver])), []),
  accept: v.optional(v.array(acceptedLeak), []),
  failOnLatent: v.optional(v.boolean(), false),
});

export type Settings = v.InferOutput<typeof schema>;
export type SignalTaker = v.InferOutput<typeof signalTaker>;
export type DutyGiver = v.InferOutput<typeof dutyGiver>;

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
  const result = v.safeParse(schema, value ?? {});
  if (result.success) return result.output;
  throw new SettingsError(result.issues.map((issue) => explain(issue, where)).join('\n'));
}

export const defaultSettings = parseSettings({}, 'settings.abortlint');
