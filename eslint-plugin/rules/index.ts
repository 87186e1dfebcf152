import type { Rule } from '../rule.js';
import { checkAbortedFirst } from './check-aborted-first.js';
import { forwardSignal } from './forward-signal.js';
import { keepAbortReason } from './keep-abort-reason.js';
import { noIneffectiveTimeout } from './no-ineffective-timeout.js';
import { noLeakedListener } from './no-leaked-listener.js';
import { noLeakedTimer } from './no-leaked-timer.js';
import { noMisusedSignal } from './no-misused-signal.js';
import { noSignalGap } from './no-signal-gap.js';
import { noStaleSignal } from './no-stale-signal.js';
import { noSwallowedAbort } from './no-swallowed-abort.js';
import { noUnabortableAwait } from './no-unabortable-await.js';
import { noUnabortableSleep } from './no-unabortable-sleep.js';
import { noUnhandledAbort } from './no-unhandled-abort.js';
import { noUnusedController } from './no-unused-controller.js';

const byName = (...list: Rule[]): Record<string, Rule> => Object.fromEntries(list.map((rule) => [rule.name, rule]));

export const rules = byName(
  noLeakedListener,
  forwardSignal,
  noMisusedSignal,
  checkAbortedFirst,
  noUnusedController,
  noStaleSignal,
  noLeakedTimer,
  noIneffectiveTimeout,
  noUnhandledAbort,
  noSwallowedAbort,
  noUnabortableSleep,
  noUnabortableAwait,
  keepAbortReason,
);

/** The rules that need the whole project, which only the CLI has. In a linter they are silent, and there for comments to name. */
export const projectRules = byName(noSignalGap);
