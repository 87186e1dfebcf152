// Each request to a loopback server succeeds.
import got from 'got';
import { repeat, withServer } from './repeat.mjs';

await withServer({}, (url) => repeat((signal) => got(url, { signal })));
