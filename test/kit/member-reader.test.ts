import { expect, test } from 'vitest';
import { bytes, struct, u8, when } from '../../src/kit/index.js';
import { READS_BEFORE_UNROLLING } from '../../src/kit/layout/member-reader.js';
import { Reader } from '../../src/kit/reader.js';
import { TreeBuilder } from '../../src/kit/tree-builder.js';

test('a struct reads alike before and after it is unrolled, whatever its names', () => {
  const odd = '"];\n\u2028`\\';
  const layout = struct({ size: u8, [odd]: u8, inner: struct({ body: bytes('size'), last: when(odd, u8) }) });
  const input = Buffer.of(2, 1, 7, 8, 9);
  for (let round = 0; round < READS_BEFORE_UNROLLING + 2; round++) {
    const tree = new TreeBuilder('all');
    const r = new Reader('big', tree);
    r.raw.reset(input, 0, input.length, input.length);
    expect(layout.fill(r)).toEqual({ size: 2, [odd]: 1, inner: { body: Uint8Array.of(7, 8), last: 9 } });
    expect(tree.roots.map(({ name, offset, length }) => [name, offset, length])).toEqual([
      ['size', 0, 1],
      [odd, 1, 1],
      ['inner', 2, 3],
    ]);
  }
});
