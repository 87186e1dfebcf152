// A rule's page outside the manual, where its links to other pages would lead nowhere.
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';

/** A rule that has only a section of another page gets that, under its own name. Throws if the file cannot be read. */
export function readPage(rule: string, url: URL): string {
  const page = fs.readFileSync(url, 'utf8');
  const anchorOf = (section: string): string =>
    `#${/^## (.*)/.exec(section)?.[1]?.toLowerCase().replaceAll(' ', '-') ?? '#'}`;
  const section = page.split(/^(?=## )/m).find((each) => anchorOf(each) === url.hash);
  return url.hash === '' ? page : `# ${rule}\n\n${section ?? page}`;
}

/** Code is matched first, so that `handlers[name](event)` is not taken for a link. */
const codeOrLink = /^```[^]*?^```|`[^`\n]*`|!?\[((?:[^\]`]|`[^`\n]*`)*)\]\((?!https?:)([^)\s]+)\)/gm;

function replaceLinks(page: string, replace: (text: string, target: string) => string): string {
  return page.replace(codeOrLink, (whole, text?: string, target?: string) =>
    target === undefined ? whole : replace(text ?? '', target),
  );
}

/** For a reader who has no copy of the manual. Links to the web stay. */
export const withoutLocalLinks = (page: string): string => replaceLinks(page, (text) => text);

/** For a terminal, in which a path can be opened. */
export const withLinksResolved = (page: string, url: URL): string =>
  replaceLinks(page, (text, target) =>
    target.startsWith('#') ? text : `${text} (${fileURLToPath(new URL(target, url))})`,
  );
