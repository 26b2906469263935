import { Writable } from 'node:stream';
import { expect, test } from 'vitest';
import { RecordReader } from '../../../src/input/live/record-reader.js';
import { RecordSpool } from '../../../src/input/live/record-spool.js';
import { SpooledLog } from '../../../src/input/live/spooled-log.js';
import { noise } from '../../support/cxdb.js';

const MIB = 2 ** 20;

/** A log whose reader takes nothing until `read` is called. */
function stalled(limit: number) {
  const events: string[] = [];
  const bytes: Buffer[] = [];
  const sink = {
    open: ({ label }) => events.push(`${label} open`),
    run: ({ channel, side, bytes: data }) => {
      events.push(`${channel.label} ${side} data ${data.length}`);
      bytes.push(Buffer.from(data));
    },
    gap: ({ label }, side, length) => events.push(`${label} ${side} gap ${length}`),
    end: ({ label }, side, how) => events.push(`${label} ${side} ${how}`),
    close: ({ label }) => events.push(`${label} close`),
    report: ({ code }, text) => events.push(`${code}: ${text}`),
  };
  const reader = new RecordReader('relay', sink, () => {});
  const out = new Writable({
    write(chunk, _, done) {
      reader.write(Buffer.from(chunk));
      done();
    },
  });
  out.cork();
  const spool = new RecordSpool(out);
  const read = async () => {
    out.uncork();
    while (spool.length > 0) await new Promise((resolve) => setTimeout(resolve, 1));
  };
  return { log: new SpooledLog(spool, limit), spool, events, bytes, read };
}

test('records of any size come through the blocks unchanged', async () => {
  const { log, bytes, read } = stalled(64 * MIB);
  const connection = log.open({ label: 'a', tls: false });
  const sent = [1, 262_000, 144, 65_536, 600_000, 7].map((length) => noise(length));
  for (const each of sent) connection.data(0, each);
  await read();
  expect(bytes.map((each, index) => each.equals(sent[index]))).toEqual(sent.map(() => true));
});

test('past the limit nothing more is kept, and all that was left out is accounted for', async () => {
  const { log, spool, events, read } = stalled(MIB);
  const open = (label: string) => log.open({ label, tls: false });
  const a = open('a');
  a.data(0, Buffer.alloc(MIB));
  const full = spool.length;
  a.data(0, Buffer.alloc(10));
  a.data(1, Buffer.alloc(20));
  a.data(0, Buffer.alloc(30));
  a.end(0, 'fin');
  const b = open('b');
  b.data(0, Buffer.alloc(5));
  for (let count = 0; count < 1000; count++) open('c').close();
  expect(spool.length).toBe(full);
  await read();
  b.data(1, Buffer.alloc(6));
  await read();
  expect(events).toEqual([
    ...['a open', `a 0 data ${MIB}`, 'a 0 gap 40', 'a 1 gap 20', 'a 0 fin', 'b open', 'b 0 gap 5'],
    'relay.overrun: analysis fell 1 MiB behind, so 65 B, and 1000 whole connections, passed unrecorded',
    'b 1 data 6',
  ]);
});
