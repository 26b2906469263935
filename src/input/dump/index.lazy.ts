// The command line loads the readers of text dumps only for an input that is no capture.
export { createDumpParser } from './index.js';
