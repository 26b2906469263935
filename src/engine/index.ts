export { Context } from './context.js';
export type { Needs } from './needs.js';
export { StreamAnalyzer } from './stream-analyzer.js';
export { analyzeStream } from './values/bare-values.js';
