import { expect, test } from 'vitest';
import { catalog, compileFilter, dissect } from '../../src/api/index.js';
import { fixture } from '../support/cli.js';

test.each([
  'cxdb/rich-payloads.pcapng',
  'casper/global-state.pcap',
  'casper/transactions.pcapng',
  'goshire/current-basic.pcap',
  'tangence/values.pcap',
  'tangence/objects-records.pcapng',
])('a clone matches as its original does, on every value of %s', async (file) => {
  const messages = [];
  for await (const message of dissect(fixture(file))) messages.push(message);
  const texts = new Set();
  const names = new Set(catalog().fields.map(({ name }) => name));
  const collect = (protocol, nodes, above = []) => {
    for (const { name, value, children } of nodes) {
      const path = [...above, `${protocol}.${name}`].filter((each) => names.has(each));
      // JSON cannot tell short bytes from text that reads as hex.
      const isSimple = Number.isInteger(value) || /^(?!([\da-f]{2})+$)[\w ]{1,20}$/.test(value ?? '');
      for (const each of isSimple ? path.slice(-2) : []) texts.add(`${each} == ${JSON.stringify(value)}`);
      collect(protocol, children ?? [], path);
    }
  };
  for (const { protocol, tree } of messages) collect(protocol, tree);
  const clones = structuredClone(messages);
  const differing = [];
  let compared = 0;
  for (const text of [...texts].filter((_, index) => index % Math.ceil(texts.size / 80) === 0)) {
    let matches: (message) => boolean;
    try {
      matches = compileFilter(text);
    } catch {
      continue;
    }
    compared++;
    if (messages.some((message, index) => matches(message) !== matches(clones[index]))) differing.push(text);
  }
  expect([differing, compared > 20]).toEqual([[], true]);
});
