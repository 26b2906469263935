import { createHash } from 'node:crypto';
import { deflateSync } from 'node:zlib';
import { script, style } from 'virtual:viewer';
import { printable } from '../../../base/printable.js';
import type { BlockKind } from './format.js';

/** The default level takes half as long again, for 3% of the size. */
const LEVEL = 4;

function escaped(text: string): string {
  return printable(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function hashSource(text: string): string {
  return `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
}

/** Only the page's own script and style run, nothing is fetched, and no string can become markup. */
function policy(): string {
  return [
    "default-src 'none'",
    `script-src ${hashSource(script)}`,
    `style-src ${hashSource(style)}`,
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
    "require-trusted-types-for 'script'",
    "trusted-types 'none'",
  ].join('; ');
}

/** `verdict` is what a reader gets while the file loads, and where a CI server forbids scripts. */
export function documentStart(title: string, verdict: readonly string[]): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy()}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escaped(title)} · binproto-dissect</title>
<link rel="icon" href="data:,">
<style>${style}</style>
</head>
<body>
<div id="cover">
<h1>${escaped(title)}</h1>
${verdict.map((line) => `<p>${escaped(line)}</p>`).join('\n')}
<p id="progress">Opening the viewer… If this stays, the file is incomplete or scripts are blocked: download it, and open it from disk.</p>
</div>
`;
}

/** Base64 has no character that means anything in HTML. */
export function block(kind: BlockKind, bytes: Uint8Array): string {
  const data = deflateSync(bytes, { level: LEVEL }).toString('base64');
  return `<script type="text/plain" data-block="${kind}">${data}</script>\n`;
}

export function documentEnd(): string {
  return `<script>${script}</script>\n</body>\n</html>\n`;
}
