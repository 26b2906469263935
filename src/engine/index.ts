export { Context, type Needs } from './context.js';
export { StreamAnalyzer } from './stream-analyzer.js';
