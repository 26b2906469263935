// What programs and scripts rely on. A name may be added here, and none may be changed or taken away.
import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import * as library from '../../src/api/index.js';
import { createCommand } from '../../src/cli/flags.js';
import { ROOT } from '../support/cli.js';

const words = (text: string) => text.trim().split(/\s+/).sort();

test('the exports of the package', () => {
  expect(Object.keys(library).sort()).toEqual(
    words(
      'INPUT_FORMATS InputError OUTPUT_FORMATS TIME_FORMATS catalog compileFilter decode defineDissector dissect loadKaitai loadProto run',
    ),
  );
});

test('the flags', () => {
  const flags = createCommand().options.map(({ short, long }) => [short, long].filter(Boolean).join(','));
  expect(flags.sort()).toEqual(
    words(`-r,--read-file -c,--count --keylog --from --input-format -d,--decode-as --protocol -o,--option --dissector
      --max-message-size --max-memory -Y,--filter -V,--verbose --proto --as --redact --baseline --diff-ignore --fail-on-diff --budget --relay --relay-cert --relay-key --relay-ca -i,--interface -f,--capture-filter --annotate -O,--verbose-for -t,--time-format -x,--hex -q,--quiet -P,--print -z,--statistics -T,--format --json
      --no-tree -e,--field -E,--field-option --report -w,--write-packets --export-streams --export-objects --fail-on
      --fail-if --require -G,--list -v,--version -n -l -2`),
  );
});

test('the names of formats', () => {
  expect([...library.OUTPUT_FORMATS].sort()).toEqual(words('table json ndjson fields junit markdown html'));
  expect([...library.INPUT_FORMATS].sort()).toEqual(
    words('pcap pcapng hex hex-le decimal escaped base64 packets strace raw'),
  );
});

test('importing the built package writes nothing, and leaves no global, listener or handle', () => {
  const script = `
    const state = () => [Object.getOwnPropertyNames(globalThis), process.eventNames(), process.exitCode];
    const before = JSON.stringify(state());
    await import('binproto-dissect');
    await import('binproto-dissect/kit');
    process.stdout.write(String(before === JSON.stringify(state())));`;
  const options = { cwd: ROOT, encoding: 'utf8' } as const;
  expect(execFileSync(process.execPath, ['--input-type=module', '-e', script, '--', '--help'], options)).toBe('true');
});
