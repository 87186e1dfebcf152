import childProcess from 'node:child_process';
import events from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import http2 from 'node:http2';
import https from 'node:https';
import net from 'node:net';
import readline from 'node:readline';
import stream from 'node:stream';
import timers from 'node:timers/promises';
import axios from 'axios';
import crossFetch from 'cross-fetch';
import delay from 'delay';
import * as execa from 'execa9';
import got from 'got';
import ky from 'ky';
import nodeFetch, { Request as NodeRequest } from 'node-fetch';
import { ofetch } from 'ofetch';
import pMap from 'p-map';
import PQueue from 'p-queue';
import pRetry from 'p-retry';
import undici from 'undici';

// A real use of each known API. The test decides, from the row, where the signal goes.

/** A promise of the end of the work, which says how an abort showed, if it did. */
type Ending = Promise<'rejects' | 'emitsError' | 'callsBack' | 'endsQuietly'>;

interface World {
  /** A server on loopback that answers after a moment. */
  port: number;
  http2Port: number;
  /** An empty script. */
  file: string;
  /** The arguments given, with the signal where the row puts it. */
  args(...given: unknown[]): unknown[];
}

const promised = (work: PromiseLike<unknown>): Ending =>
  Promise.resolve(work).then(
    () => 'endsQuietly',
    () => 'rejects',
  );
const emitted = (emitter): Ending =>
  new Promise((resolve) => emitter.on('error', () => resolve('emitsError')).on('close', () => resolve('endsQuietly')));
const calledBack = (start): Ending =>
  new Promise((resolve) => start((error) => resolve(error ? 'callsBack' : 'endsQuietly')));
async function first(iterable) {
  for await (const each of iterable) return each;
}
const soon = (act) => void setTimeout(act, 10);

function ending(text = '') {
  const input = new stream.PassThrough();
  soon(() => input.end(text));
  return input;
}

function emitting() {
  const emitter = new events.EventEmitter();
  soon(() => emitter.emit('ready'));
  return emitter;
}

const url = ({ port }: World) => `http://127.0.0.1:${port}/`;
const drained = (request) => emitted(request.on('response', (response) => response.resume()).end());
/** The server speaks no TLS, so the agent gives `https` a plain socket. */
const plainAgent = () => Object.assign(new https.Agent(), { createConnection: (to) => net.connect(to.port, to.host) });
const tls = (world: World) => [url(world).replace('http', 'https'), { agent: plainAgent() }];

async function opened({ file }: World, use) {
  const handle = await fs.promises.open(file, 'r+');
  return promised(use(handle)).finally(() => handle.close());
}

function touching({ file }: World) {
  const timer = setInterval(() => fs.writeFileSync(file, ''), 10);
  return () => clearInterval(timer);
}

const dispatched = (dispatcher, world: World) =>
  promised(
    dispatcher.request(...world.args({ origin: url(world), path: '/', method: 'GET' })).then(({ body }) => body.text()),
  ).finally(() => dispatcher.destroy());

const fetching = (module: string, fetch, Request, ...names: string[]) => ({
  ...each(module, names, (world) => promised(fetch(...world.args(url(world))).then((answer) => answer.text()))),
  ...each(module, ['Request'], (world) =>
    promised(fetch(new Request(...world.args(url(world)))).then((answer) => answer.text())),
  ),
});

type Example = (world: World, name: string) => Ending;

function each(module: string, names: string[], example: Example): Record<string, Example> {
  return Object.fromEntries(names.map((name) => [`${module} ${name}`, example]));
}

/** The member of a module that a row names. */
const at = (module, name: string) =>
  name === 'default' ? module : name.split('.').reduce((object, key) => object[key], module);

const verbs = ['get', 'post', 'put', 'patch', 'delete', 'head'];

export const examples: Record<string, Example> = {
  ...fetching('globalThis', fetch, Request, 'fetch'),
  ...fetching('undici', undici.fetch, undici.Request, 'fetch'),
  ...fetching('node-fetch', nodeFetch, NodeRequest, 'default'),
  ...fetching('cross-fetch', crossFetch, crossFetch.Request, 'default', 'fetch'),
  '* pipeTo': ({ args }) => promised(stream.Readable.toWeb(ending()).pipeTo(...args(new WritableStream()))),

  'timers/promises setTimeout': ({ args }) => promised(timers.setTimeout(...args(10))),
  'timers/promises setInterval': ({ args }) => promised(first(timers.setInterval(...args(10)))),
  'timers/promises setImmediate': ({ args }) => promised(timers.setImmediate(...args())),
  'timers/promises scheduler.wait': ({ args }) => promised(timers.scheduler.wait(...args(10))),

  'fs/promises readFile': ({ args, file }) => promised(fs.promises.readFile(...args(file))),
  'fs/promises watch': (world) =>
    promised(first(fs.promises.watch(...world.args(world.file)))).finally(touching(world)),
  ...each('fs/promises', ['writeFile', 'appendFile'], ({ args, file }, name) =>
    promised(fs.promises[name](...args(file, ' '))),
  ),
  'fs/promises open().readFile': (world) => opened(world, (handle) => handle.readFile(...world.args())),
  'fs/promises open().writeFile': (world) => opened(world, (handle) => handle.writeFile(...world.args(' '))),
  'fs/promises open().appendFile': (world) => opened(world, (handle) => handle.appendFile(...world.args(' '))),
  'fs readFile': ({ args, file }) => calledBack((done) => fs.readFile(...args(file), done)),
  ...each('fs', ['writeFile', 'appendFile'], ({ args, file }, name) =>
    calledBack((done) => fs[name](...args(file, ' '), done)),
  ),
  'fs watch': (world) => {
    const watcher = fs.watch(...world.args(world.file), () => watcher.close());
    return emitted(watcher).finally(touching(world));
  },
  'fs createReadStream': ({ args, file }) => emitted(fs.createReadStream(...args(file)).resume()),
  'fs createWriteStream': ({ args, file }) => emitted(fs.createWriteStream(...args(file)).end(' ')),

  ...each('events', ['once', 'EventEmitter.once'], ({ args }, name) =>
    promised(at(events, name)(...args(emitting(), 'ready'))),
  ),
  ...each('events', ['on', 'EventEmitter.on'], ({ args }, name) =>
    promised(first(at(events, name)(...args(emitting(), 'ready')))),
  ),
  'stream/promises pipeline': ({ args }) =>
    promised(stream.promises.pipeline(...args(ending(), new stream.PassThrough().resume()))),
  'stream/promises finished': ({ args }) => promised(stream.promises.finished(...args(ending().resume()))),
  'stream finished': ({ args }) => calledBack((done) => stream.finished(...args(ending().resume()), done)),

  'child_process exec': ({ args }) => calledBack((done) => childProcess.exec(...args('exit 0'), done)),
  'child_process execFile': ({ args }) =>
    calledBack((done) => childProcess.execFile(...args(process.execPath, ['-v']), done)),
  'child_process spawn': ({ args }) => emitted(childProcess.spawn(...args(process.execPath, ['-v']))),
  'child_process fork': ({ args, file }) => emitted(childProcess.fork(...args(file, [], { execArgv: [] }))),
  ...each('http', ['get', 'request'], (world, name) => drained(http[name](...world.args(url(world))))),
  ...each('https', ['get', 'request'], (world, name) => drained(https[name](...world.args(...tls(world))))),
  'http2 connect().request': ({ args, http2Port }) => {
    const session = http2.connect(`http://127.0.0.1:${http2Port}`);
    return emitted(session.request(...args({ ':path': '/' })).resume()).finally(() => session.destroy());
  },
  ...each('net', ['connect', 'createConnection'], ({ args, port }, name) =>
    emitted(
      net[name](...args({ port, host: '127.0.0.1' }))
        .resume()
        .end(),
    ),
  ),
  'readline createInterface': ({ args }) => emitted(readline.createInterface(...args({ input: ending() }))),
  'readline/promises createInterface': ({ args }) =>
    emitted(readline.promises.createInterface(...args({ input: ending() }))),
  'readline createInterface().question': ({ args }) => {
    const lines = readline.createInterface({ input: ending('yes\n') });
    lines.question(...args('?'), () => {});
    return emitted(lines);
  },
  'readline/promises createInterface().question': ({ args }) =>
    promised(readline.promises.createInterface({ input: ending('yes\n') }).question(...args('?'))),

  ...each('axios', ['default', 'options', 'query', 'postForm', 'putForm', 'patchForm', ...verbs], (world, name) =>
    promised(at(axios.create({ proxy: false }), name)(...world.args(url(world)))),
  ),
  'axios request': (world) => promised(axios.request(...world.args({ url: url(world), proxy: false }))),
  ...each('ky', ['default', ...verbs], (world, name) => promised(at(ky, name)(...world.args(url(world))).text())),
  ...each('ofetch', ['ofetch', 'ofetch.raw'], (world, name) =>
    promised(at({ ofetch }, name)(...world.args(url(world)))),
  ),
  ...each('got', ['default', 'paginate.all', ...verbs], (world, name) =>
    promised(at(got, name)(...world.args(url(world)))),
  ),
  ...each('got', ['paginate', 'paginate.each'], (world, name) =>
    promised(first(at(got, name)(...world.args(url(world))))),
  ),
  ...each('got', ['stream', ...verbs.map((verb) => `stream.${verb}`)], (world, name) => {
    const download = at(got, name)(...world.args(url(world)));
    if (/post|put|patch|delete/.test(name)) download.end();
    return emitted(download.on('end', () => download.destroy()).resume());
  }),
  'undici request': (world) => promised(undici.request(...world.args(url(world))).then(({ body }) => body.text())),
  'undici stream': (world) =>
    promised(undici.stream(...world.args(url(world)), () => new stream.PassThrough().resume())),
  ...each('undici', ['connect', 'upgrade'], (world, name) =>
    promised(undici[name](...world.args(url(world))).then(({ socket }) => socket.destroy())),
  ),
  'undici pipeline': (world) =>
    emitted(
      undici
        .pipeline(...world.args(url(world)), ({ body }) => body)
        .resume()
        .end(),
    ),
  'undici Client().request': (world) => dispatched(new undici.Client(url(world)), world),
  'undici Pool().request': (world) => dispatched(new undici.Pool(url(world)), world),
  'undici Agent().request': (world) => dispatched(new undici.Agent(), world),

  ...each('execa', ['execa', '$'], ({ args }, name) => promised(execa[name](...args(process.execPath, ['-v'])))),
  'execa execaNode': ({ args, file }) => promised(execa.execaNode(...args(file, [], { nodeOptions: [] }))),
  'execa execaCommand': ({ args }) => promised(execa.execaCommand(...args('node -v'))),
  'delay default': ({ args }) => promised(delay(...args(10))),
  'p-retry default': ({ args }) => promised(pRetry(...args(() => timers.setTimeout(10)))),
  'p-map default': ({ args }) => promised(pMap(...args([10], (ms) => timers.setTimeout(ms)))),
  'p-queue client().add': ({ args }) => promised(new PQueue().add(...args(() => timers.setTimeout(10)))),
};
