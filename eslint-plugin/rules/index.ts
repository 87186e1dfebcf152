import type { Rule } from '../rule.js';
import { forwardSignal } from './forward-signal.js';
import { noLeakedListener } from './no-leaked-listener.js';
import { noSignalGap } from './no-signal-gap.js';
import { noUnabortableAwait } from './no-unabortable-await.js';

const byName = (...list: Rule[]): Record<string, Rule> => Object.fromEntries(list.map((rule) => [rule.name, rule]));

export const rules = byName(noLeakedListener, forwardSignal, noUnabortableAwait);

/** The rules that need the whole project, which only the CLI has. */
export const projectRules = byName(noSignalGap);
