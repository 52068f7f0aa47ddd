import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path/posix';
import GithubSlugger from 'github-slugger';
import { ROOT } from '../support/files';
import { pagesIn, tokensOf } from './markdown';

const PAGES = ['README.md', ...pagesIn('docs')];
const NOT_SOURCE = ['.git', 'catenet-logs', 'dist', 'docs', 'node_modules'];

const plainText = ({ tokens, text }) => (tokens ? tokens.map(plainText).join('') : text);

/** The anchors that GitHub gives to the headings of a page. */
function anchorsOf(page) {
  const slugger = new GithubSlugger();
  return tokensOf(page)
    .filter(({ type }) => type === 'heading')
    .map((heading) => slugger.slug(plainText(heading)));
}

const ANCHORS = new Map(PAGES.map((page) => [page, anchorsOf(page)]));

/** The targets of a page's relative links and images, as paths from the repository's root. */
const targetsOf = (page) =>
  tokensOf(page)
    .filter(({ type, href }) => ['link', 'image'].includes(type) && !/^[a-z]+:/.test(href))
    .map(({ href }) => (href.startsWith('#') ? page + href : join(dirname(page), href)));

function isBroken(target) {
  const [path, anchor] = decodeURI(target).split('#');
  if (path.startsWith('..') || !existsSync(join(ROOT, path))) return true;
  return anchor !== undefined && !ANCHORS.get(path)?.includes(anchor);
}

const sourceFilesIn = (folder) =>
  readdirSync(join(ROOT, folder), { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (NOT_SOURCE.includes(path) || PAGES.includes(path)) return [];
    if (entry.isDirectory()) return sourceFilesIn(path);
    return entry.isFile() ? [path] : [];
  });

test.each(PAGES)('every link in %s leads to a file and a heading that exist', (page) => {
  expect(targetsOf(page).filter(isBroken)).toEqual([]);
});

test('the index links to every page', () => {
  const listed = ['README.md', 'docs/README.md', ...targetsOf('docs/README.md')];
  expect(PAGES.filter((page) => !listed.includes(page))).toEqual([]);
});

test('every page that the source mentions exists', () => {
  const broken = sourceFilesIn('.').flatMap((path) => {
    const mentions = readFileSync(join(ROOT, path), 'utf8').match(/\bdocs\/[\w/-]+\.md(#[\w-]+)?/g) ?? [];
    return mentions.filter(isBroken).map((target) => `${path}: ${target}`);
  });
  expect(broken).toEqual([]);
});
