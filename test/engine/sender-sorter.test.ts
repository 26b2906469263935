import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { cliReport, scratchFolder } from '../support/cli.js';

const HELLO = '1500000001000000010000000000000001000d006669656c642d6b69742f302e3300000000';
const WELCOME = '0a000000010000000100000000000000c9000000000000000100';
const CREATE = '080000000200000002000000000000000000000000000000';
const CREATED = '140000000200000002000000000000009b00000000000000000000000000000000000000';

it.each([
  ['no marks', `${HELLO}\n${WELCOME}\n${CREATE}\n${CREATED}\n`],
  ['arrows the other way round', `< ${HELLO}\n> ${WELCOME}\n< ${CREATE}\n> ${CREATED}\n`],
])('exports the directions that it lists, from a dump with %s', (_, input) => {
  const folder = scratchFolder();
  const { messages, streams } = cliReport(['--export-streams', folder], { input });
  expect(messages.map(({ from }) => from)).toEqual(['client', 'server', 'client', 'server']);
  expect(streams).toMatchObject([{ client_bytes: 61, server_bytes: 62 }]);
  const exported = ['client', 'server'].map((from) => readFileSync(join(folder, `0.${from}.bin`), 'hex'));
  expect(exported).toEqual([HELLO + CREATE, WELCOME + CREATED]);
});
