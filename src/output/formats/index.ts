import type { CreateRenderer } from '../renderer.js';
import type { OutputFormat } from './names.js';
import { createTable } from './table/index.js';

/** All but the default are loaded only when asked for. */
const LOADERS: Readonly<Record<OutputFormat, () => Promise<CreateRenderer>>> = {
  table: async () => createTable,
  json: async () => (await import('./json/report.js')).createJsonReport,
  ndjson: async () => (await import('./json/ndjson.js')).createNdjson,
  fields: async () => (await import('./fields/index.js')).createColumns,
  junit: async () => (await import('./junit/index.js')).createJunit,
  markdown: async () => (await import('./markdown.js')).createMarkdown,
  html: async () => (await import('./html/index.js')).createHtmlReport,
};

export function loadFormat(format: OutputFormat): Promise<CreateRenderer> {
  return LOADERS[format]();
}
