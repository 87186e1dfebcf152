// Says which requests and jobs have their work watched. It matters only for those that leave a listener, so a busy
// server that has left none for a while is spared the cost, until it next leaves one.
import { platform } from './platform.js';
import { WorkScope } from './work.js';

const REST_AFTER = 50;

export class Vigil {
  #stopWatching: (() => void) | undefined;
  #cleanInARow = 0;
  /** How many ended tasks are waiting for their work to finish. */
  waiting = 0;

  /** The scope for a task that begins now, unless its work will not be watched. */
  newScope(): WorkScope | undefined {
    if (this.#cleanInARow >= REST_AFTER && this.waiting === 0) this.rest();
    else this.#stopWatching ??= platform.work?.start();
    return this.#stopWatching && new WorkScope('none');
  }

  ended(hasLeftListeners: boolean): void {
    this.#cleanInARow = hasLeftListeners ? 0 : this.#cleanInARow + 1;
  }

  rest(): void {
    this.#stopWatching?.();
    this.#stopWatching = undefined;
  }
}
