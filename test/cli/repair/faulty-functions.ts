// Faulty functions, each of which exports `run(signal)`. They aim at the ways in which a repair could do harm.

const relay = "const own = new AbortController(); signal.addEventListener('abort', () => own.abort(signal.reason));";
const line = "const line = new Line(); signal.addEventListener('abort', () => line.destroy());";
const job = "const job = task(); signal.addEventListener('abort', () => job.cancel());";
const run = (body: string) => `export async function run(signal: AbortSignal) {\n${body}\n}`;
const inner = (body: string, use: string) =>
  `async function open(signal: AbortSignal) {\n${body}\n}\nexport const run = async (signal: AbortSignal) => { const got = await open(signal); ${use} };`;
const promised = (body: string, type = '<string>') =>
  `export function run(signal: AbortSignal) {\n  return new Promise${type}((resolve, reject) => {\n${body}\n  });\n}`;

/** With types, the default rules find nothing in these once they have been repaired. */
export const repairable: Record<string, string> = {
  'a job': run(`${job}\nreturn job.done;`),
  'a job in each round, with a jump': run(
    `let sum = 0; for (const n of [1, 2, 3]) { ${job} if (n > 3) continue; sum += await job.done; } return sum;`,
  ),
  'a job of the caller': `async function wait(job: Task, signal: AbortSignal) { signal.addEventListener('abort', () => job.cancel()); return await job.done; }
    export const run = (signal: AbortSignal) => wait(task(), signal);`,
  'a job that is made after its listener': run(
    "let job: Task;\nsignal.addEventListener('abort', () => job.cancel());\njob = task();\nreturn await job.done;",
  ),
  'a job under a condition': run(
    "const job = task();\nif (signal) signal.addEventListener('abort', () => job.cancel());\nreturn job.done.then((n) => n + 1);",
  ),
  'a job in a switch': run(
    "const job = task();\nswitch (effects.length) {\ncase 0:\nsignal.addEventListener('abort', () => job.cancel());\nbreak;\n}\nreturn await job.done;",
  ),
  'a relay whose result is data': run(`${relay}\nreturn await pause(30, own.signal);`),
  'a relay whose body is read': run(`${relay}\nconst answer = await download(own.signal);\nreturn answer.text();`),
  'a relay with a deadline': run(
    `${relay}\nconst timer = setTimeout(() => own.abort(), 50);\ntry { return await pause(30, own.signal); } finally { clearTimeout(timer); }`,
  ),
  'a flag that leads to a throw': run(
    "let stopped = false;\nsignal.addEventListener('abort', () => { stopped = true; });\nfor (const ms of [10, 10]) { await task(ms).done; if (stopped) throw signal.reason; }",
  ),
  'a job with a step after it': run(`${job}\nawait job.done;\neffects.push('told');`),
  'a signal in a variable that is assigned again': run(
    `let current = signal;\nconst job = task();\ncurrent.addEventListener('abort', () => job.cancel());\ncurrent = new AbortController().signal;\nreturn await job.done;`,
  ),
  'a comment for the compiler': run(
    `${job}\n// @ts-expect-error: on purpose\nconst text: string = await job.done;\nreturn text;`,
  ),
  'a timer': promised(
    "const timer = setTimeout(resolve, 30, 'late');\nsignal.addEventListener('abort', () => { clearTimeout(timer); reject(signal.reason); });",
  ),
  'a timer that starts after its listener': promised(
    "signal.addEventListener('abort', () => { clearTimeout(timer); reject(signal.reason); });\nconst timer = setTimeout(() => { effects.push('paid'); resolve('late'); }, 30);",
  ),
  'a listener that resolves': promised(
    "const timer = setTimeout(() => resolve('late'), 30);\nsignal.addEventListener('abort', () => { clearTimeout(timer); resolve('early'); });",
  ),
  'a line that is read to its end': promised(
    "signal.throwIfAborted();\nconst line = new Line();\nlet all = '';\nsignal.addEventListener('abort', () => line.destroy());\nline.on('data', (text) => (all += text));\nline.on('close', () => (signal.aborted ? reject(signal.reason) : resolve(all)));",
  ),
  'a line that is closed in any case': run(`${line}\ntry { return await line.read(); } finally { line.destroy(); }`),
  'a race': run(
    "const stopped = new Promise<never>((_, reject) => { signal.addEventListener('abort', () => reject(signal.reason)); });\nreturn await Promise.race([task().done, stopped]);",
  ),
  'an onabort': run('const job = task();\nsignal.onabort = () => job.cancel();\nreturn await job.done;'),
  'a misspelt event': promised(
    "const timer = setTimeout(resolve, 30, 'late');\nsignal.addEventListener('aborted', () => { clearTimeout(timer); reject(signal.reason); });",
  ),
  'a wait before a check with an error of its own': `class Stopped extends Error {}
    ${run("await pause(30);\nif (signal.aborted) throw new Stopped('no');\nreturn 1;")}`,
  'a wait in a loop that ends quietly': run(
    "let n = 0;\nwhile (!signal.aborted && n++ < 3) await pause(10);\nreturn 'over';",
  ),
  'a timer that a failure skips': run(
    'const own = new AbortController();\nconst timer = setTimeout(() => own.abort(), 5000);\nconst answer = await download(AbortSignal.any([signal, own.signal]));\nclearTimeout(timer);\nreturn answer.text();',
  ),
  'a retry that takes an abort for a failure': run(
    "for (let left = 3; left > 0; left--) { try { return await pause(30, signal); } catch { effects.push('again'); } }\nthrow new Error('gave up');",
  ),
  'a controller that is not linked to the signal': run(
    "const own = new AbortController();\nconst timer = setTimeout(() => own.abort(), 5000);\ntry { return await pause(30, own.signal); } catch (error) { if ((error as Error).name === 'AbortError') return 'too slow'; throw error; } finally { clearTimeout(timer); }",
  ),
  'a long sleep': run(
    "await Promise.resolve();\nconst ms = 30 + Number(effects.length > 99) * 5000;\nawait new Promise((resolve) => setTimeout(resolve, ms));\nreturn 'done';",
  ),
  'a job whose promise is returned as it is': `export function run(signal: AbortSignal) { ${job} return job.done; }`,
  'an interval that is cleared on success': promised(
    "let n = 0;\nconst timer = setInterval(() => { if (++n > 2) { clearInterval(timer); resolve('all'); } }, 10);\nsignal.addEventListener('abort', () => { clearInterval(timer); reject(signal.reason); });",
  ),
  'a reject that is itself the listener': promised(
    "setTimeout(resolve, 30, 'late');\nsignal.addEventListener('abort', reject);",
  ),
  'a wait': run('return await pause(30);'),
  'a wait under a lock with a finally': run(
    'const release = await take();\ntry { return await pause(30); } finally { release(); }',
  ),
  'a wait whose catch gives a fallback': run("try { return await pause(30); } catch { return 'fallback'; }"),
  'a wait whose catch is chained': run("return pause(30).catch(() => 'fallback');"),
  'a wait that is tried again': run('for (;;) { try { return await pause(30); } catch { continue; } }'),
  'a wait whose error is wrapped': run(
    'try { return await pause(30); } catch (error) { throw new Error(`failed: ${error}`); }',
  ),
  'a body whose failure is caught': run(
    "const answer = await download();\nreturn await answer.text().catch(() => '');",
  ),
  'waits side by side': run(
    'const all = [];\nfor (const ms of [10, 30]) all.push(pause(ms));\nreturn await Promise.all(all);',
  ),
  'a wait in an executor': promised('pause(30).then(resolve, reject);'),
  'a timeout in place of the signal': run('return await pause(30, AbortSignal.timeout(5000));'),
  'a signal that may be missing':
    'export const run = (signal?: AbortSignal) => load({});\nconst load = async (options: { signal?: AbortSignal }) => pause(30, options.signal);',
};

/** A repair of the usual kind would harm these, so some finding must stay. */
export const unsafe: Record<string, string> = {
  'a line within an object': inner(`${line}\nawait line.greet();\nreturn { line };`, 'return got.line.read();'),
  'a line within a closure': inner(`${line}\nawait line.greet();\nreturn () => line.read();`, 'return got();'),
  'a line within a list': inner(
    `${line}\nconst all: Line[] = [];\nall.push(line);\nawait line.greet();\nreturn all;`,
    'return got[0]!.read();',
  ),
  'a line within a bound method': inner(
    `${line}\nawait line.greet();\nconst read = line.read.bind(line);\nreturn { read };`,
    'return got.read();',
  ),
  'a line in a variable of the module': `let current: Line;\n${inner(`${line}\ncurrent = line;\nawait line.greet();\nreturn 1;`, 'return current.read();')}`,
  'a line that is handed over': inner(
    `${line}\nawait line.greet();\nawait adopt(line);\nreturn 1;`,
    'return [...kept].at(-1)!.read();',
  ),
  'a line in a field': `class Client { line!: Line; async open(signal: AbortSignal) { this.line = new Line(); signal.addEventListener('abort', () => this.line.destroy()); return await this.line.greet(); } }
    export async function run(signal: AbortSignal) { const client = new Client(); await client.open(signal); return client.line.read(); }`,
  'a line of the caller': `async function greet(line: Line, signal: AbortSignal) { signal.addEventListener('abort', () => line.destroy()); return await line.greet(); }
    export async function run(signal: AbortSignal) { const line = new Line(); await greet(line, signal); return line.read(); }`,
  'a line that goes on calling back': promised(
    "const line = new Line();\nsignal.addEventListener('abort', () => { line.destroy(); reject(signal.reason); });\nline.on('data', () => effects.push('told'));\nline.on('open', resolve);",
  ),
  'a line that is used after its promise': run(
    "const line = new Line();\nawait new Promise<string>((resolve, reject) => { signal.addEventListener('abort', () => { line.destroy(); reject(signal.reason); }); line.on('open', resolve); });\nreturn line.read();",
  ),
  'a line that a promise gives': `const open = (signal: AbortSignal) => new Promise<{ line: Line }>((resolve, reject) => { const line = new Line(); signal.addEventListener('abort', () => { line.destroy(); reject(signal.reason); }); line.on('open', () => resolve({ line })); });
    export const run = async (signal: AbortSignal) => (await open(signal)).line.read();`,
  'an answer whose body is still to come': inner(
    `${relay}\nconst got = await download(own.signal);\nreturn got;`,
    'return got.text();',
  ),
  'a promise within the result': inner(
    `${job}\nawait pause(1, signal);\nreturn { outcome: job.done };`,
    'return got.outcome;',
  ),
  'jobs that are waited for after their loop': run(
    `const all = []; for (const n of [1, 2]) { ${job} all.push(job.done); await pause(n, signal); } return await Promise.all(all);`,
  ),
  'work in the background': run(
    `${relay}\npause(30, own.signal).then(() => effects.push('ran'), () => {});\nreturn await pause(5, own.signal);`,
  ),
  'a flag that the background reads': run(
    "let stopped = false;\nsignal.addEventListener('abort', () => { stopped = true; });\nsetTimeout(() => stopped || effects.push('ran'), 40);\nreturn await task(5).done;",
  ),
  'a timer that outlasts the function': run(
    "const timer = setTimeout(() => effects.push('ran'), 40);\nsignal.addEventListener('abort', () => clearTimeout(timer));\nreturn await task(5).done;",
  ),
  'a controller of the caller': `async function begin(own: AbortController, signal: AbortSignal) { signal.addEventListener('abort', () => own.abort(signal.reason)); return await pause(5, own.signal); }
    export async function run(signal: AbortSignal) { const own = new AbortController(); await begin(own, signal); return pause(30, own.signal); }`,
  'a removal that misses, and so keeps the body abortable': inner(
    `const own = new AbortController();\nsignal.addEventListener('abort', () => own.abort());\ntry { return await download(own.signal); } finally { signal.removeEventListener('abort', () => own.abort()); }`,
    'return got.text();',
  ),
  'an onabort of a helper': `function follow(job: Task, signal: AbortSignal) { signal.onabort = () => job.cancel(); }\n${run('const job = task(); follow(job, signal); return await job.done;')}`,
  'a flag that cuts a result short': run(
    "let stopped = false;\nsignal.addEventListener('abort', () => { stopped = true; });\nconst all = [];\nwhile (all.length < 3 && !stopped) all.push(await task(10).done);\nreturn all;",
  ),
  'a line that is assigned to the result': inner(
    `${line}\nconst result = {} as { line: Line };\nObject.assign(result, { line });\ntry { await line.greet(); } catch { line.destroy(); }\nreturn result;`,
    'return got.line.read();',
  ),
  'a promise of an answer that is returned as it is': `function open(signal: AbortSignal) { ${relay} return download(own.signal); }
    export const run = async (signal: AbortSignal) => (await open(signal)).text();`,
  'a line within a class': inner(
    `${line}\nawait line.greet();\nreturn class { static read = () => line.read(); };`,
    'return got.read();',
  ),
  'a relay to work that is only started': `const service = { async start(signal: AbortSignal) { pause(30, signal).then(() => effects.push('ran'), () => {}); } };\n${run(`${relay}\nawait service.start(own.signal);`)}`,
  'a wait before a lock is handed on': inner(
    'const release = await take();\nawait pause(30);\nreturn { release };',
    'got.release();',
  ),
  'a wait before a lock goes to a finally': run(
    'const release = await take();\nawait pause(30);\nreturn task(1).done.finally(release);',
  ),
  'a wait whose result goes to the call that ends a pair': run(
    'const door = { ...gate, exit: (_: string) => gate.exit() };\nawait door.enter();\ndoor.exit(await pause(30));',
  ),
  'a wait that loses a race': run("return await Promise.race([task(5).done, pause(5000).then(() => 'late')]);"),
  'a wait whose finally returns': run("let text = 'none';\ntry { text = await pause(30); } finally { return text; }"),
  'options that stand for defaults': `async function load({ ms, signal }: { ms?: number; signal?: AbortSignal } = { ms: 30 }) { await pause(ms ?? 0, signal); return ms; }\n${run('return await load();')}`,
  'a timer that one success leaves to limit the body': inner(
    "const own = new AbortController();\nconst timer = setTimeout(() => own.abort(new Error('late')), effects.length < 99 ? 20 : 5000);\nconst answer = await download(AbortSignal.any([signal, own.signal]));\nif (answer.status === 200) return answer;\nclearTimeout(timer);\nreturn undefined;",
    'return got?.text();',
  ),
  'a retry under a lock': run(
    "const release = await take();\nfor (let left = 3; left > 0; left--) { try { await pause(30, signal); break; } catch { effects.push('again'); } }\nrelease();",
  ),
  'a wait under a lock': run('const release = await take();\nconst text = await pause(30);\nrelease();\nreturn text;'),
  'a wait between two steps with no telling names': `const show = () => void effects.push('taken');\nconst hide = () => void effects.push('given back');\n${run('show();\ntry { await pause(30); } catch {}\nhide();')}`,
  'a wait whose result goes to the step that ends a change': `const finish = (text: string) => { gate.exit(); return text; };\n${run('await gate.enter();\nreturn finish(await pause(30));')}`,
  'a wait whose handler leaves on abort': run(
    'for (const ms of [30]) { await gate.enter(); try { await pause(ms); } catch (error) { if (signal.aborted) break; throw error; } gate.exit(); }',
  ),
  'a wait whose handler would give a partial result': run(
    'const all = []; for (const ms of [10, 30]) { try { all.push(await pause(ms)); } catch (error) { if (signal.aborted) break; throw error; } } return all;',
  ),
  'a wait before an answer of its own': run(
    "const text = await pause(30);\nreturn signal.aborted ? 'cancelled' : text;",
  ),
  'a wait with a second chain on it': run(
    'const text = pause(30);\nconst all = Promise.all([text]);\nvoid text.then(() => 1);\nreturn await all;',
  ),
  'a wait under the lock of a helper that is given it': `async function locked(signal: AbortSignal, step: (signal: AbortSignal) => Promise<string>) { await gate.enter(); const text = await step(signal); gate.exit(); return text; }
    export const run = (outer: AbortSignal) => locked(outer, async (signal) => await pause(30));`,
  'a wait in a function that is called from a list': `const steps = [async (signal: AbortSignal) => await pause(30)];\n${run('for (const step of steps) { await gate.enter(); await step(signal); gate.exit(); }')}`,
  'a wait that a caller runs as clean-up': `async function last(signal: AbortSignal) { return await pause(30); }\n${run('return task(5).done.finally(() => last(signal));')}`,
  'a timer that limits the body of a failed answer': inner(
    "const own = new AbortController();\nconst timer = setTimeout(() => own.abort(new Error('late')), effects.length < 99 ? 20 : 5000);\nconst answer = await download(own.signal);\nif (answer.status === 200) throw Object.assign(new Error('bad'), { answer });\nclearTimeout(timer);",
    'return got;',
  ).replace('await open(signal)', 'await open(signal).catch(({ answer }) => answer.text())'),
  'a wait whose promise is handed on later': `const follow = (text: Promise<string>) => void text.then(() => 1);\n${run('const text = pause(30);\nconst all = Promise.all([text]);\nfollow(text);\nreturn await all;')}`,
  'a wait whose lock the next round gives back': run(
    'for (const n of [0, 1]) { if (n) gate.exit(); if (n) break; await gate.enter(); await pause(30); }',
  ),
  'a wait between two events of a generator': `async function* events(signal: AbortSignal) { yield 'start'; await pause(30); yield 'end'; }\n${run("for await (const event of events(signal)) effects.push(event === 'start' ? 'taken' : 'given back');")}`,
  'a retry whose fallback a caller tests for': `async function get(signal: AbortSignal) { for (let left = 3; left > 0; left--) { try { return await pause(30, signal); } catch {} } return 'none'; }\n${run("return (await get(signal)) === 'none' ? 'gave up' : 'done';")}`,
  'a wait between two calls that pair up': run('await gate.enter();\nawait pause(30);\ngate.exit();'),
  'a wait before the try that gives a lock back': run(
    "const release = await take();\nawait pause(30);\ntry { return 'done'; } finally { release(); }",
  ),
  'a wait whose then gives a lock back': run('const release = await take();\nreturn pause(30).then(() => release());'),
  'a wait under the lock of a caller': `async function step(signal: AbortSignal) { return await pause(30); }\n${run('const release = await take();\nawait step(signal);\nrelease();')}`,
  'a wait whose catch gives a lock back': run(
    "const release = await take();\ntry { await pause(30); release(); } catch { release(); return 'failed'; }",
  ),
  'a wait that is awaited only later': run('const early = pause(30);\nawait task(40).done;\nreturn early;'),
  'a wait among allSettled': run('return (await Promise.allSettled([pause(30)])).map(({ status }) => status);'),
  'a wait in an async executor':
    'export const run = (signal: AbortSignal) => new Promise(async (resolve) => { resolve(await pause(30)); });',
  'a wait that only resolves its executor':
    'export const run = (signal: AbortSignal) => new Promise((resolve) => { pause(30).then(resolve); });',
  'a wait whose function nobody waits for': `async function ping(signal: AbortSignal) { await pause(30); }\n${run('void ping(signal);\nreturn 1;')}`,
  'a wait whose caller swallows errors': `async function load(signal: AbortSignal) { return await pause(30); }\n${run("return load(signal).then((text) => text, () => 'none');")}`,
  'a helper that ends quietly': `async function count(signal?: AbortSignal) { let n = 0; while (n < 4 && !signal?.aborted) n += (await task(10).done) && 1; return n; }\n${run('return await count();')}`,
};

/** These have findings of the strict rules, or are repaired only in part. Whatever is done to them must be safe. */
export const strictOnly: Record<string, string> = {
  'a signal in a field that is cleared': `class Runner { context: { signal: AbortSignal } | null = null;
    async go() { const job = task(); this.context!.signal.addEventListener('abort', () => job.cancel()); const n = await job.done; this.context = null; return n; } }
    export function run(signal: AbortSignal) { const runner = new Runner(); runner.context = { signal }; return runner.go(); }`,
  'a promise that takes its type from a field': `const state: { ready: Promise<void> } = { ready: Promise.resolve() };
    export function run(signal: AbortSignal) { state.ready = new Promise((resolve, reject) => { setTimeout(() => resolve(), 30); signal.addEventListener('abort', () => reject(signal.reason)); }); return state.ready; }`,

  'a lock that is waited for': run(
    'const release = await take();\nconst mark = 1;\ntry { return await pause(30, signal); } finally { release(); }',
  ),
  'a gate that is waited for': run('await gate.enter();\ngate.exit();'),
  'a sleep with a comment': run(
    "await new Promise((resolve) => /* be polite */ setTimeout(resolve, 30));\nreturn 'done';",
  ),
  'a sleep in a loop that ends quietly': run(
    "let n = 0;\nwhile (!signal.aborted && n++ < 3) { await new Promise((resolve) => setTimeout(resolve, 10)); }\nreturn 'over';",
  ),
  'a sleep whose catch swallows': run(
    "try { await new Promise((resolve) => setTimeout(resolve, 30)); return 'done'; } catch { return 'failed'; }",
  ),
  'an error of its own': `class Stopped extends Error {}
    async function step(signal: AbortSignal) { await task(10).done; if (signal.aborted) throw new Stopped('no'); return 1; }
    ${run("try { return await step(signal); } catch (error) { if (error instanceof Stopped) return 'handled'; throw error; }")}`,
};
