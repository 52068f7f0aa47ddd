// Reads the Markdown pages of the manual.
import { readdirSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { marked } from 'marked';
import { ROOT } from '../support/files';

/** The pages in a folder and its subfolders, in order of name, as paths from the repository's root. */
export const pagesIn = (folder) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => join(folder, name).replaceAll(sep, '/'))
    .sort();

/** All tokens of a page in reading order, including those inside lists and tables. */
export function tokensOf(page) {
  const tokens = [];
  marked.walkTokens(marked.lexer(readFileSync(join(ROOT, page), 'utf8')), (token) => {
    if (token.type !== 'space') tokens.push(token);
  });
  return tokens;
}
