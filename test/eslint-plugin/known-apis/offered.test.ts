import { expect, test } from 'vitest';
import { mayOfferSignals, offeredTo } from '../../../eslint-plugin/analysis/model/signals/offered.js';
import { functionsIn } from '../../../eslint-plugin/analysis/syntax/node-index.js';
import { parsed } from '../analysis/parsed.js';

/** What the first function of some code is offered: by whom, in which argument, and under which keys. */
function offerIn(code: string, filename = '/file.ts') {
  const source = { ...parsed(code), filename };
  const offer = offeredTo(source, functionsIn(source)[0]);
  if (offer) expect(mayOfferSignals(code)).toBe(true);
  return offer && `${offer.by} ${offer.argument} ${offer.keys.join('.')}`;
}

const router = "import { redirect } from 'react-router';";

test.each([
  ['useQuery({ queryKey, queryFn: () => {} });', 'TanStack Query 0 signal'],
  ['function all() {} client.prefetchQuery({ queryKey, queryFn: all });', 'TanStack Query 0 signal'],
  [
    "import '@tanstack/react-router'; createFileRoute('/')({ loader() {} });",
    'TanStack Router 0 abortController.signal',
  ],
  ['router({ list: t.procedure.input(schema).query(() => {}) });', 'tRPC 0 signal'],
  [`${router} export const loader = async () => {};`, 'React Router 0 request.signal'],
  [`${router} createBrowserRouter([{ path: '/', loader: () => {} }]);`, 'React Router 0 request.signal'],
  ["useAsyncData('posts', () => {});", 'Nuxt 1 signal'],
  ["import { tool } from 'ai'; tool({ execute: () => {} });", 'the AI SDK 1 abortSignal'],
  ['export const GET = () => {};', 'SvelteKit 0 request.signal', '/routes/+server.ts'],
  ['export function load() {}', 'SvelteKit 0 request.signal', '/routes/+page.server.ts'],
  ['export async function GET() {}', 'Next.js 0 signal', '/app/route.ts'],
])('%s has a signal from %s', (code, offer, filename?: string) => {
  expect(offerIn(code, filename)).toBe(offer);
});

test.each([
  // Redux Toolkit has a `queryFn` too, with other arguments.
  ['build.query({ queryFn: () => {} });'],
  ['useMutation({ mutationKey, mutationFn: () => {} });'],
  ['publicProcedure.input(schema).mutation(() => {});'],
  ['db.query(() => {}); publicProcedure.query(list);'],
  ['export const loader = () => {};'],
  [`${router} const loader = () => {};`],
  ["import { tool } from './tools.js'; tool({ execute: () => {} });"],
  ['export function load() {}', '/routes/+page.ts'],
])('%s has none', (code, filename?: string) => {
  expect(offerIn(code, filename)).toBeUndefined();
});
