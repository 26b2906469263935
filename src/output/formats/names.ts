export const OUTPUT_FORMATS = ['table', 'json', 'ndjson', 'fields', 'junit', 'markdown', 'html'] as const;

export type OutputFormat = (typeof OUTPUT_FORMATS)[number];
