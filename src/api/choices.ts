/** The values that options may take. The command line checks its flags with these before it loads the rest. */
export { INPUT_FORMATS, type InputFormat } from '../input/formats.js';
export { SEVERITIES, type Severity } from '../model/finding.js';
export { OUTPUT_FORMATS, type OutputFormat } from '../output/formats/names.js';
export { TIME_FORMATS } from '../output/renderer.js';
