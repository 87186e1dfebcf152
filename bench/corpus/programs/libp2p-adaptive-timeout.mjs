// Each timeout signal is handed back before it fires.
import { AdaptiveTimeout } from '@libp2p/utils';
import { repeat } from './repeat.mjs';

const timeouts = new AdaptiveTimeout();
await repeat((signal) => timeouts.cleanUp(timeouts.getTimeoutSignal({ signal })));
