import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../../functions/package-root.ts';
import { longTime } from './format.ts';
import type { Health } from './health.ts';
import { type Content, Html, html } from './html.ts';
import { badge, type Figure } from './parts.ts';

export interface Page {
  readonly lakeName: string;
  readonly clock: string;
  readonly chapters: readonly Chapter[];
}

export interface Chapter {
  readonly id: string;
  readonly title: string;
  readonly description: string;
  readonly cards: Content;
  readonly notes?: readonly string[];
  /** Its tile at the top of the page, if it has one. */
  readonly tile?: { readonly headline: Figure | undefined; readonly health: Health };
}

const LOGO = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32" aria-hidden="true"><path fill="#8fd3f4" d="M1 21 12 4l6 9 4-5 9 13z"/><path stroke="#3aa0dc" stroke-width="2.5" stroke-linecap="round" d="M5 25h22M11 29.5h10"/></svg>`;

/** The whole page. Its policy lets it run its own script and nothing else, and fetch nothing. */
export function pageHtml({ lakeName, clock, chapters }: Page): string {
  const hasCharts = html`${chapters.map(({ cards }) => cards)}`.text.includes('<div class="chart ');
  const script = hasCharts ? builtFile('page.js') : '';
  const hash = createHash('sha256').update(script).digest('base64');
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-${hash}'">
<title>firnlake report: ${lakeName}</title>
<link rel="icon" href="data:image/svg+xml,${encodeURIComponent(LOGO)}">
<style>${new Html(builtFile('page.css'))}</style>
</head>
<body>
<header class="masthead"><div>
<h1>${new Html(LOGO)}firnlake</h1>
<p>${lakeName} · <time datetime="${clock}">${longTime(clock)} UTC</time></p>
<a href="#runs">Runs and audits</a>
</div></header>
<nav class="tiles" aria-label="Pipelines">${chapters.map(tileHtml)}</nav>
<main>${chapters.map(chapterHtml)}</main>
<footer>Written by <code>firnlake report</code>. This page needs no network. Charts by Apache ECharts.</footer>
<script>${new Html(script)}</script>
</body>
</html>
`.text;
}

function tileHtml({ id, title, tile }: Chapter): Content {
  return (
    tile &&
    html`<a href="#${id}"><span>${title}</span><b>${tile.headline?.value ?? '–'}</b>
<small>${tile.headline?.label}</small>${badge(tile.health.status, tile.health.tone)}</a>`
  );
}

function chapterHtml({ id, title, description, cards, notes = [] }: Chapter): Html {
  return html`<section id="${id}"><header><h2>${title}</h2><p>${description}</p></header>
<div class="grid">${cards}</div>${notes.map((note) => html`<p class="note">${note}</p>`)}</section>\n`;
}

function builtFile(name: string): string {
  return readFileSync(join(packageRoot, 'dist', 'report', name), 'utf8');
}
