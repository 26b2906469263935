// The command line loads the filter language only for a run that uses it.
export { compileFilter, listFields } from './index.js';
