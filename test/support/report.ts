// Runs the library in this process, which is quicker than the command line.
import { type Input, type RunOptions, run } from '../../src/api/index.js';

/** The main output as text. */
export async function render(input: Input, options: RunOptions = {}): Promise<string> {
  const chunks: Buffer[] = [];
  await run([input], { ...options, write: (bytes) => chunks.push(Buffer.from(bytes)) });
  return Buffer.concat(chunks).toString();
}

/** The parsed JSON report. */
export async function report(input: Input, options: RunOptions = {}) {
  return JSON.parse(await render(input, { ...options, format: 'json' }));
}

export const codes = ({ findings }) => findings.map((finding) => finding.code);

/** The codes of the warnings and errors. */
export const alarms = ({ findings }) => codes({ findings: findings.filter((finding) => finding.severity !== 'note') });
