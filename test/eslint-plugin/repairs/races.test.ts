import { suggests } from './marked.js';

const late = 'new Promise((_, reject) => setTimeout(reject, 5000))';
const inside = (body: string) => `export async function load(url, init) {\n  ${body}\n}`;
const aborting = '⟦.catch((error) => { controller.abort(); throw error; })⟧';
const controller = '⟦const controller = new AbortController();\n  ⟧';

suggests('no-ineffective-timeout', 'an abort when the race is lost', [
  inside(`${controller}return await Promise.race([fetch(url⟦, { signal: controller.signal }⟧), ${late}])${aborting};`),
  inside(
    `${controller}return withTimeout(fetch(url, { headers: init⟦, signal: controller.signal⟧ }), 5000)${aborting};`,
  ),
]);

suggests('no-ineffective-timeout', 'none', [
  inside(`return Promise.race([fetch(url, { method: 'POST' }), ${late}]);`),
  inside(`return Promise.race([fetch(url, init), ${late}]);`),
  inside('return Promise.race([fetch(url), sleep(5000)]);'),
  inside(`const work = fetch(url); return Promise.race([work, ${late}]);`),
]);
