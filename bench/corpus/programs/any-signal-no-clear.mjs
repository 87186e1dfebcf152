// Each combined signal is released, in the releases that have a way to.
import { anySignal } from 'any-signal';
import { repeat } from './repeat.mjs';

await repeat((signal) => anySignal([signal, new AbortController().signal]).clear?.());
