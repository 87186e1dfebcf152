// Each subscription completes, against a stand-in for fetch. Nothing is sent.
import rxFetch from 'rxjs/fetch/index.js';
import { repeat } from './repeat.mjs';

globalThis.fetch = async () => new Response('ok');
await repeat((signal) => rxFetch.fromFetch('http://127.0.0.1/', { signal }).toPromise());
