import { describe, expect, it } from 'vitest';
import { decode } from '../../../src/api/index.js';
import { cli, cliReport, fixture } from '../../support/cli.js';

const HELLO = '1500000001000000010000000000000001000d006669656c642d6b69742f302e3300000000';
const WELCOME = '0a000000010000000100000000000000c9000000000000000100';
const CREATE = '080000000200000001000000000000000000000000000000';
const CREATED = '140000000200000001000000000000009b00000000000000000000000000000000000000';
/** It has a byte after its last field. */
const OVERLONG = '09000000020000000200000000000000000000000000000000';
const HEALTHY = fixture('sessions/socat-4-concurrent.txt');

type Block = [mark: '>' | '<', from: number, hex: string];

/** The warnings and errors in the log that `socat -x` writes for these blocks. */
function alarmsIn(...blocks: Block[]): string[] {
  const log = blocks.map(([mark, from, hex]) => {
    const length = hex.length / 2;
    return `${mark} 2026/12/21 09:52:04.5  length=${length} from=${from} to=${from + length - 1}\n${hex.replace(/../g, ' $&')}\n`;
  });
  const findings: { code: string; severity: string }[] = [];
  const messages = decode(log.join(''), { onFinding: (each) => findings.push(each) });
  findings.push(...messages.flatMap((message) => message.findings));
  return findings.filter(({ severity }) => severity !== 'note').map(({ code }) => code);
}

describe('a socat log that mixes up connections', () => {
  const overlapping: Block[] = [
    ['>', 0, HELLO],
    ['>', 0, CREATE],
    ['<', 0, WELCOME],
    ['<', 0, CREATED],
  ];

  it('raises no alarm on a reply that met the wrong request, even before the overlap shows', () => {
    expect(alarmsIn(...overlapping)).toEqual(['dump.mixed_connections']);
  });

  it('nor on requests whose parts were joined wrongly', () => {
    const long = `${HELLO.replace('15', '16').replace('0d00', '0e00').slice(0, -8)}3100000000`;
    const heads = [HELLO, long].map((hex): Block => ['>', 0, hex.slice(0, 8)]);
    const bodies = [HELLO, long].map((hex): Block => ['>', 4, hex.slice(8)]);
    expect(alarmsIn(heads[0], bodies[0], heads[1], bodies[1])).toEqual([]);
    expect(alarmsIn(['>', 0, CREATE], ['<', 0, CREATED], ...heads, ...bodies)).toEqual(['dump.mixed_connections']);
  });

  it('keeps the error of a request that fills one block', () => {
    expect(alarmsIn(...overlapping, ['>', 24, OVERLONG])).toEqual(['dump.mixed_connections', 'trailing_bytes']);
  });

  it('says why a finding is a note, and leaves the next input alone', () => {
    const faults = fixture('cxdb/faults.pcap');
    const { messages, summary } = cliReport([HEALTHY, faults]);
    expect(messages[24].findings).toMatchObject([
      { severity: 'note', code: 'cxdb.inconsistent_reply', text: expect.stringContaining('mixes up connections') },
    ]);
    expect(summary.errors).toBe(cliReport([faults]).summary.errors);
  });

  it('passes no gate that would vouch for it', () => {
    const { status, stdout } = cli(['--json', '--fail-on', 'error', '--require', 'cxdb', HEALTHY]);
    expect(status).toBe(1);
    expect(JSON.parse(stdout)).toMatchObject({
      summary: { errors: 0, warnings: 1 },
      gates: [{ passed: false, text: expect.stringContaining('not all could be checked') }, { passed: true }],
    });
  });
});
