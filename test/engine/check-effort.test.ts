import { expect, test } from 'vitest';
import { pcapFile } from '../support/packets.js';
import { report } from '../support/report.js';
import { Talk } from '../support/traffic.js';

const BAD_SUM = { code: 'sums.bad', severity: 'error', about: 'The sum is not the value.' } as const;

test('a check that fails on many connections for no known cause is diagnosed on few of them', async () => {
  let decodings = 0;
  const sums = {
    name: 'sums',
    ports: [7000],
    byteOrder: 'big',
    findings: [BAD_SUM],
    frame: () => 8,
    decode(r, draft) {
      decodings++;
      draft.type = 'SUM';
      draft.oneway();
      if (r.u32('value') !== r.u32('sum')) r.report(BAD_SUM, 'the sum is wrong');
    },
  };
  const decodingsFor = async (connections: number) => {
    decodings = 0;
    const talks = Array.from({ length: connections }, (_, index) =>
      new Talk({ port: 7000, clientPort: 20_000 + index }).send('client', '0000000100000002').close(),
    );
    const { messages } = await report(pcapFile(talks.flatMap(({ packets }) => packets)), { dissectors: [sums] });
    expect(messages.flatMap(({ findings }) => findings.map(({ code }) => code))).toEqual(talks.map(() => 'sums.bad'));
    return decodings / connections;
  };
  expect(await decodingsFor(1000)).toBeLessThan((await decodingsFor(10)) / 2);
});
