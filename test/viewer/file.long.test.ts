// What the file holds, read back by the page's own code but with no browser.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { dissect } from '../../src/api/index.js';
import type { FieldNode } from '../../src/viewer/data/body.js';
import { isOwn } from '../../src/viewer/data/entry.js';
import { filterOn } from '../../src/viewer/data/filter-text.js';
import { filterable } from '../../src/viewer/data/search.js';
import { sequenceOf } from '../../src/viewer/data/sequence.js';
import { cli, fixture, scratchFolder } from '../support/cli.js';
import { getHead, headReply } from '../support/cxdb.js';
import { pcapFile } from '../support/packets.js';
import { report } from '../support/report.js';
import { Talk } from '../support/traffic.js';
import { html, matchingRows, unpack } from './support.js';

const RECORDINGS = ['cxdb', 'casper', 'goshire', 'tangence'].flatMap((protocol) =>
  readdirSync(fixture(protocol))
    .filter((name) => /\.pcap(ng)?$/.test(name))
    .map((name) => `${protocol}/${name}`),
);

/** As the JSON report spells a value. */
function spelt(value: FieldNode['value']) {
  if (value instanceof Uint8Array) return Buffer.from(value).toString('hex');
  return typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value)) ? String(value) : value;
}

const depthFirst = (nodes) => nodes.flatMap((node) => [node, ...depthFirst(node.children ?? [])]);

it.each(RECORDINGS)('holds every message and field that the JSON report has of %s', async (name) => {
  const { messages } = await report(fixture(name));
  const capture = await unpack(await html(fixture(name)));
  expect(
    capture.rows.map((row) => [row.number, row.type, row.info, row.responseTo, row.findings.filter(isOwn).length]),
  ).toEqual(messages.map((each) => [each.number, each.type, each.info, each.response_to, each.findings.length]));
  for (const [index, row] of capture.rows.entries()) {
    const expected = depthFirst(messages[index].tree);
    const { nodes } = await capture.body(row);
    // JSON leaves long values out of a tree.
    const found = nodes.map(({ name, offset, length, value }, at) => [
      name,
      offset < 0 ? null : [offset, length],
      'value' in expected[at] ? spelt(value) : null,
    ]);
    expect(JSON.stringify(found)).toBe(
      JSON.stringify(
        expected.map(({ name, offset, length, value }) => [name, offset >= 0 ? [offset, length] : null, value]),
      ),
    );
  }
});

async function numbersUnderY(path: string, filter: string): Promise<number[]> {
  const numbers: number[] = [];
  for await (const { number } of dissect(path, { filter, tree: false })) numbers.push(number);
  return numbers;
}

describe('filters', () => {
  it("give tshark's packets", async () => {
    const capture = await unpack(await html(fixture('cxdb/basic-session.pcap')));
    const answers = readFileSync(new URL('../query/filter/tshark/basic-session.tsv', import.meta.url), 'utf8');
    for (const [filter, packets] of answers
      .trim()
      .split('\n')
      .map((row) => row.split('\t'))) {
      const rows = await matchingRows(capture, filter);
      expect(rows.map(({ packet }) => packet).join(' ') || 'none', filter).toBe(packets);
    }
  });

  it.each([
    'cxdb/rich-payloads.pcapng',
    'casper/transactions.pcapng',
    'goshire/current-basic.pcap',
    'tangence/objects-records.pcapng',
  ])('on each field of %s give the messages that -Y gives', async (name) => {
    const capture = await unpack(await html(fixture(name)));
    const filters = new Map<string, string>();
    for (const row of capture.rows) {
      const body = await capture.body(row);
      for (const field of body.nodes.filter(({ name }) => !name.startsWith('['))) {
        if (filters.has(field.name)) continue;
        const filter = filterOn(field, filterable(row, body), capture.catalog);
        expect(filter, field.name).not.toBeNull();
        filters.set(field.name, filter.text);
      }
    }
    expect([...filters.values()].filter((filter) => filter.includes('==')).length).toBeGreaterThan(15);
    for (const filter of filters.values()) {
      const rows = await matchingRows(capture, filter);
      expect(
        rows.map(({ number }) => number),
        filter,
      ).toEqual(await numbersUnderY(fixture(name), filter));
    }
  });
});

it('gives each open request a lane of its own in the sequence diagram', async () => {
  const talk = new Talk().send('client', getHead(1)).send('client', getHead(2)).send('server', headReply(1));
  talk.send('client', getHead(3)).send('server', headReply(3)).send('server', headReply(2)).send('client', getHead(4));
  const steps = sequenceOf(await unpack(await html(pcapFile(talk.close().packets))), 0);
  const lanes = steps.map(({ bars }) => bars.map(({ request, lane }) => `${request.number}@${lane}`).join(' '));
  expect(lanes).toEqual(['1@0', '1@0 2@1', '1@0 2@1', '2@1 4@0', '2@1 4@0', '2@1', '', '', '']);
  expect(steps.at(-1)).toMatchObject({ finding: { kind: { code: 'unanswered_request' } } });
});

describe('the command line', () => {
  const input = fixture('cxdb/faults.pcap');

  it('writes the same bytes for -T html and --report, from any folder and time zone', () => {
    const folder = scratchFolder();
    const { status, stdout } = cli([input, '-T', 'html']);
    const other = cli([input, '--report', 'html=a.html'], { cwd: folder, env: { TZ: 'Asia/Tokyo', LANG: 'de_DE' } });
    expect([status, other.status]).toEqual([0, 0]);
    expect(other.stdout).toContain('APPEND_TURN');
    expect(readFileSync(join(folder, 'a.html'), 'utf8')).toBe(stdout);
    expect(stdout).not.toContain(fixture(''));
  });

  it('allows only its own script and style', () => {
    const { stdout } = cli([input, '-T', 'html']);
    const policy = /Content-Security-Policy" content="([^"]*)"/.exec(stdout)[1].split('; ');
    const hash = (tag: string) => {
      const text = new RegExp(`<${tag}>(.*?)</${tag}>`, 's').exec(stdout)[1];
      expect(text).not.toMatch(/<!--|<script/i);
      return `${tag}-src 'sha256-${createHash('sha256').update(text).digest('base64')}'`;
    };
    expect(policy).toEqual(expect.arrayContaining(["default-src 'none'", hash('script'), hash('style')]));
  });

  it('holds only what -Y lets through, and says so', async () => {
    const { rows, report } = await unpack(cli([input, '-T', 'html', '-Y', 'tcp.stream == 1']).stdout);
    expect(rows.map(({ number }) => number)).toEqual(await numbersUnderY(input, 'tcp.stream == 1'));
    expect(report.filter).toBe('tcp.stream == 1');
  });
});
