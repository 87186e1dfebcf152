import { suggests } from './marked.js';

const inside = (body: string) => `export async function load(url, signal: AbortSignal) {\n  ${body}\n}`;

suggests('no-swallowed-abort', 'a check before the next try', [
  inside(
    'for (;;) try { return await fetch(url, { signal }); } catch (error) { ⟦signal.throwIfAborted(); ⟧log(error); }',
  ),
  inside('return fetch(url, { signal }).catch(() => { ⟦signal.throwIfAborted(); ⟧return load(url, signal); });'),
  // The check comes after what the handler gives back.
  inside(
    'for (;;) { const slot = await take(); try { return await fetch(url, { signal }); } catch { slot.release();⟦ signal.throwIfAborted();⟧ } }',
  ),
  `import retry from 'async-retry';\n${inside('return retry(() => fetch(url, { signal }));')}`,
]);
