import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { cli, fixture, scratchFile } from '../../../support/cli.js';

const PCAP_HEADER_BYTES = 24;
const RECORD_HEADER_BYTES = 16;
/** Behind Ethernet and IPv4. */
const PORTS_AT = [34, 36];

/** A recording of CXDB in TLS, with its server moved to this port. */
function onPort(name: string, port: number): string {
  const file = readFileSync(fixture(`cxdb/${name}.pcap`));
  const server = file.readUInt16BE(PCAP_HEADER_BYTES + RECORD_HEADER_BYTES + PORTS_AT[1]);
  for (let at = PCAP_HEADER_BYTES; at < file.length; at += RECORD_HEADER_BYTES + file.readUInt32LE(at + 8)) {
    for (const field of PORTS_AT.map((offset) => at + RECORD_HEADER_BYTES + offset))
      if (file.readUInt16BE(field) === server) file.writeUInt16BE(port, field);
  }
  return scratchFile(`${name}.pcap`, file);
}

describe("undecrypted TLS on a port that is no dissector's", () => {
  it('passes no gate and no JUnit case, if it is all that there is', () => {
    const gates = ['--fail-on', 'error', '--fail-if', 'cxdb', '--budget', 'count(msg) < 5'];
    const { status, stdout, stderr } = cli([onPort('tls-13-aes128-gcm', 8443), '-T', 'junit', ...gates]);
    expect(status).toBe(1);
    expect(stderr).toContain('1 stream not decoded: TLS');
    const cases = stdout.split('<testcase ').slice(1);
    expect(cases.map((each) => /<(failure|skipped)/.exec(each)?.[1])).toEqual([
      ...Array(3).fill('failure'),
      ...Array(2).fill('skipped'),
    ]);
  });

  it.each([
    [8443, 8443, ['note tls.no_keys', 'warning undecoded_stream']],
    [443, 8443, ['note tls.no_keys']],
    [9009, 9009, ['warning tls.no_keys']],
  ])('on port %i, beside a decrypted stream on port %i, gets %j', (encrypted, decrypted, expected) => {
    const inputs = [onPort('tls-13-aes128-gcm', encrypted), onPort('tls-12-aes256-gcm', decrypted)];
    const { findings } = JSON.parse(
      cli([...inputs, '--json', '--keylog', fixture('cxdb/tls-12-aes256-gcm.keylog')]).stdout,
    );
    const own = findings.filter(({ stream, code }) => stream === 0 && !code.startsWith('tcp.'));
    expect(own.map(({ severity, code }) => `${severity} ${code}`)).toEqual(expected);
  });
});
