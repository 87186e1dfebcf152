// A suite on Node, where the requests to a test's own servers are followed too.
import '../node/platform.js';
import { watchRequests } from '../node/requests.js';
import { trackSuite, type Suite } from './suite.js';

export function trackNodeSuite(...args: Parameters<typeof trackSuite>): Suite {
  const suite = trackSuite(...args);
  const stopWatchingRequests = watchRequests(suite.tracker);
  return {
    ...suite,
    uninstall() {
      stopWatchingRequests();
      suite.uninstall();
    },
  };
}
