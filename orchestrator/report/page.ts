// Builds a page as one self-contained HTML file, with its data, its styles and its script.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { packageFile } from '../base/package';
import type { PageData } from '../recording/model';

/**
 * Cytoscape adds its own style sheet unless an element has this id. The Content Security Policy would block that
 * style sheet.
 */
const STYLE_ID = '__________cytoscape_stylesheet';

const escapeHtml = (text: string): string => text.replace(/[&<>"]/g, (each) => `&#${each.charCodeAt(0)};`);

const hashOf = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

export interface Page {
  readonly html: string;
  /** The Content Security Policy, for an HTTP header. The HTML contains the same policy. */
  readonly policy: string;
}

/** `summary` is the text that is shown if the browser runs no JavaScript. */
export function renderPage(title: string, summary: string, data: PageData): Page {
  const [script, style] = ['js', 'css'].map((kind) => readFileSync(packageFile(`dist/page.${kind}`), 'utf8'));
  const policy = [
    "default-src 'none'",
    `script-src ${hashOf(script ?? '')}`,
    `style-src ${hashOf(style ?? '')}`,
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
    ...(data.kind === 'live' ? ["connect-src 'self'"] : []),
  ].join('; ');
  const html = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeHtml(title)}</title>
<link rel="icon" href="data:,">
<style id="${STYLE_ID}">${style}</style>
</head>
<body>
<pre id="summary">${escapeHtml(summary)}

The rest of this page needs JavaScript.</pre>
<script id="data" type="application/json">${JSON.stringify(data).replaceAll('<', '\\u003c')}</script>
<script>${script}</script>
</body>
</html>
`;
  return { html, policy };
}

/** A page without a script. It is small, so it can be written even if the disk is nearly full. */
export function renderTextPage(title: string, text: string): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'">
<meta name="color-scheme" content="light dark">
<title>${escapeHtml(title)}</title>
</head>
<body>
<h1>${escapeHtml(title)}</h1>
<pre id="summary">${escapeHtml(text)}</pre>
</body>
</html>
`;
}
