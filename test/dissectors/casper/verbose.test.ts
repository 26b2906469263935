import { expect, test } from 'vitest';
import { cli, fixture } from '../../support/cli.js';

const rowsOf = (...args) =>
  cli(['-V', ...args])
    .stdout.split('\n')
    .filter((line) => /^ {4}/.test(line) && !/[→^]/.test(line));

test.each(['node-2.0.3-entities.pcap', 'global-state.pcap'])('no row of -V is wider than 132 columns in %s', (name) => {
  const rows = rowsOf('-o', 'casper.proofs:skip', fixture(`casper/${name}`));
  expect(rows.length).toBeGreaterThan(1000);
  // Captured text stays on one line.
  expect(rows.filter((row) => row.length > 132 && !row.includes('chainspec_bytes'))).toEqual([]);
});

test('calltables are shown only where something is wrong, and are always in JSON', () => {
  const only = (number) => ['-Y', `msg.number == ${number}`, fixture('casper/node-2.0.3.pcap')];
  const calltables = (number) => rowsOf(...only(number)).filter((row) => row.includes('calltable')).length;
  expect([calltables(27), calltables(133)]).toEqual([0, 7]);
  expect(cli(['-T', 'json', ...only(27)]).stdout.match(/"calltable"/g)).toHaveLength(7);
});
