import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inflateSync } from 'node:zlib';
import { catalog, OUTPUT_FORMATS, type RunOptions } from '../../src/api/index.js';
import { scratchFolder } from '../support/cli.js';
import { render } from '../support/report.js';

export const MARKER = 'QZJX';
export const hexOf = (text: string) => Buffer.from(text).toString('hex');

/** Every output of one run as text, with the viewer's blocks unpacked. */
export async function allOutputs(input, protocol: string, options: RunOptions): Promise<Record<string, string>> {
  const folder = scratchFolder();
  const own = catalog(options).fields.filter(({ name }) => name.startsWith(`${protocol}.`));
  const remarks: string[] = [];
  const all: RunOptions = {
    statistics: ['conv', 'types', 'latency', 'expert', 'io'],
    failOn: 'note',
    failIf: [protocol],
    onRemark: (line) => remarks.push(line),
    ...options,
  };
  const outputs = {
    trees: await render(input, {
      ...all,
      verbose: true,
      showBytes: true,
      reports: OUTPUT_FORMATS.map((format) => ({ format, path: join(folder, format) })),
      columns: ['msg.info', 'msg.type', 'request.msg.info', 'first.msg.info', 'finding.text', 'finding.field']
        .concat(own.map(({ name }) => name))
        .concat(own.filter(({ type }) => type === 'text').map(({ name }) => `request.${name}`)),
    }),
    terminal: await render(input, { ...all, verbose: false, width: 300 }),
    ...Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')])),
    remarks: remarks.join('\n'),
  } as Record<string, string>;
  const blocks = [...outputs.html.matchAll(/data-block="\w+">([^<]*)</g)];
  outputs.viewerData = blocks.map(([, data]) => inflateSync(Buffer.from(data, 'base64')).toString('latin1')).join();
  outputs.html = outputs.html.slice(outputs.html.indexOf('<body>'), outputs.html.indexOf('<script'));
  return outputs;
}

/** The names of the outputs that hold the text, in any letter case or as hex. */
export function holding(outputs: Record<string, string>, text: string): string[] {
  const pattern = new RegExp(`${text}|${hexOf(text).replace(/..(?=.)/g, '$&\\s*')}`, 'i');
  return Object.keys(outputs).filter((name) => pattern.test(outputs[name]));
}
