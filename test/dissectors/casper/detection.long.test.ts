import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { casper } from '../../../dissectors/casper/index.js';
import { decode } from '../../../src/api/index.js';
import { Cursor } from '../../../src/kit/cursor.js';
import { fixture } from '../../support/cli.js';
import { join, pcapFile } from '../../support/packets.js';
import { alarms, report } from '../../support/report.js';
import { Talk } from '../../support/traffic.js';
import { converse, INVENTED, readVectors, response, sized, UPTIME } from './support.js';

const { exchanges } = readVectors();
const SIDES = [
  ['client', 'request'],
  ['server', 'response'],
] as const;

test.each(SIDES)('one pasted message of the %s is recognised with no hint', (from, role) => {
  for (const vector of exchanges) {
    expect(decode(vector[role], { tree: false }), vector[role]).toMatchObject([{ protocol: 'casper', from, role }]);
  }
});

test.each(SIDES)('a late capture of only the %s finds the next message', async (from, role) => {
  const frames = exchanges.slice(0, 40).map((vector) => join(vector[role]));
  // Up to 8 the cut leaves a response's echo whole, which looks like a request.
  for (const cut of [1, 4, 8, 9, 30]) {
    const talk = new Talk({ port: 4000, handshake: false }).send(from, join(...frames).subarray(cut), 700);
    const { messages } = await report(pcapFile(talk.packets), { tree: false, options: INVENTED });
    expect(messages.map((message) => [message.from, message.length])).toEqual(
      frames.slice(1).map((it) => [from, it.length]),
    );
    expect(messages.flatMap(alarms)).toEqual([]);
  }
});

test.each([
  ['another version', sized('0200 00 0100 01 0400', sized())],
  ['a broken body', sized('0100 00 0100 01 0400', 'ff')],
])('a connection that opens with %s is recognised', async (_what, request) => {
  const messages = await converse([request, response(request, null), UPTIME, response(UPTIME, null)]);
  expect(messages.map((message) => message.protocol)).toEqual(Array(4).fill('casper'));
});

test("no byte of another protocol's recordings is a sure start", () => {
  const head = new Cursor('little', true);
  const folders = ['cxdb', 'goshire', 'tangence'];
  const files = folders.flatMap((folder) => readdirSync(fixture(folder)).map((name) => fixture(`${folder}/${name}`)));
  const claims = [];
  for (const file of files.filter((name) => /\.pcap(ng)?$/.test(name))) {
    const bytes = readFileSync(file);
    for (let at = 0; at < bytes.length; at++) {
      for (const [from] of SIDES) {
        const verdict = casper.probe(head.reset(bytes, at, bytes.length, Infinity), { from, atStart: false });
        if (verdict === 'yes' && head.needed === 0) claims.push(`${file} ${at} ${from}`);
      }
    }
  }
  expect(claims).toEqual([]);
});
