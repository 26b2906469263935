// A marker is planted in every text and bytes field, and must come out nowhere.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { fixture, scratchFolder } from '../support/cli.js';
import { pcapFile } from '../support/packets.js';
import { render, report } from '../support/report.js';
import { Talk } from '../support/traffic.js';
import { allOutputs, hexOf, holding, MARKER } from './all-outputs.js';

/** The recording's first messages of each kind again, with the marker over every text, run of bytes and key. */
async function planted(name: string): Promise<Buffer> {
  const folder = scratchFolder();
  const { messages } = await report(fixture(name), { exportStreams: folder, maxPackets: 400 });
  const talks = new Map<number, Talk>();
  for (const { stream, from, offset, length, tree } of messages) {
    const bytes = readFileSync(join(folder, `${stream}.${from}.bin`)).subarray(offset, offset + length);
    const plant = (node): void => {
      const range = bytes.subarray(node.offset ?? 0, (node.offset ?? 0) + (node.length ?? 0));
      const over = (part: Buffer, at: number) =>
        part.length >= 4 && at >= 0 && range.fill(MARKER, at, at + part.length);
      const key = Buffer.from(node.name);
      over(key, range.subarray(0, key.length + 3).indexOf(key));
      if (node.children && !node.source) return void node.children.forEach(plant);
      // A value that is missing here is a long one, and one that is not in the bytes was made from them.
      if (node.value === undefined && node.length > 128) range.fill(MARKER, node.length - 120, node.length - 1);
      if (typeof node.value !== 'string' || /^\d{1,20}$/.test(node.value)) return;
      const forms = [Buffer.from(node.value), Buffer.from(/[\da-f]{64}/.exec(node.value)?.[0] ?? node.value, 'hex')];
      forms.some((form) => over(form, range.lastIndexOf(form)));
    };
    tree.forEach(plant);
    if (!talks.has(stream)) talks.set(stream, new Talk({ clientPort: 20_000 + stream }));
    talks.get(stream)?.send(from, bytes);
  }
  return pcapFile([...talks.values()].flatMap((talk) => talk.close().packets));
}

describe.each([
  'cxdb/basic-session.pcap',
  'cxdb/spec-hello.pcap',
  'cxdb/fstree-upload.pcap',
  'cxdb/faults.pcap',
  'goshire/documented.pcap',
  'goshire/current-faults.pcap',
  'goshire/legacy-faults.pcap',
  'tangence/objects-records.pcapng',
  'tangence/properties-ipv6.pcap',
  'tangence/faults.pcap',
  'casper/faults.pcap',
  'casper/global-state.pcap',
  'casper/information-and-records.pcap',
])('%s', (name) => {
  const [protocol] = name.split('/');

  test('shows the marker, and with --redact shows it nowhere', async () => {
    const input = await planted(name);
    expect(await render(input, { protocol, format: 'ndjson' })).toMatch(new RegExp(`${MARKER}|${hexOf(MARKER)}`));
    expect(holding(await allOutputs(input, protocol, { protocol, redact: true }), MARKER)).toEqual([]);
  });

  test('keeps its structure and its verdicts', async () => {
    const outline = (node) => [node.offset, node.length, node.children?.map(outline)];
    const essence = async (redact: boolean) => {
      const { messages, findings, summary, streams } = await report(fixture(name), { redact, maxPackets: 150 });
      return [
        summary,
        streams,
        findings.map(({ code, severity, cause, message }) => [code, severity, cause, message]),
        messages.map(({ info, values, tree, findings, ...head }) => [head, tree.map(outline)]),
      ];
    };
    expect(await essence(true)).toEqual(await essence(false));
  });
});

test('the search finds the marker in every output of a plain run', async () => {
  const outputs = await allOutputs(await planted('cxdb/faults.pcap'), 'cxdb', { protocol: 'cxdb' });
  expect(holding(outputs, MARKER)).toEqual(Object.keys(outputs).filter((name) => name !== 'html'));
});
