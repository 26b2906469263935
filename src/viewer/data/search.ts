import type { Filter, Filterable, FilterableField } from '../../query/filter/index.js';
import type { Body } from './body.js';
import type { Capture } from './capture.js';
import type { Row } from './row.js';

/** How long a search may keep the page from answering. */
const SLICE_MS = 40;

export function filterable(row: Row, { source, fields }: Body): Filterable {
  return { ...row, bytes: source.bytes, fields };
}

/** Stands in for a message whose body is still packed, and notes whether the filter asked for that. */
class BodyDetector {
  wantedBody = false;

  get bytes(): undefined {
    this.wantedBody = true;
    return undefined;
  }

  get fields(): readonly FilterableField[] {
    this.wantedBody = true;
    return [];
  }
}

/**
 * The rows that match. Bodies are unpacked only where the filter reads them. Between slices of the work it calls
 * `shouldContinue` with the share that is done, and gives null if that says no.
 */
export async function search(
  capture: Capture,
  filter: Filter,
  shouldContinue: (share: number) => boolean,
): Promise<Row[] | null> {
  const { rows } = capture;
  const detector = new BodyDetector();
  const found: Row[] = [];
  let block: { readonly index: number; readonly bytes: Uint8Array } | undefined;
  let sliceEnd = performance.now() + SLICE_MS;
  for (const [position, row] of rows.entries()) {
    detector.wantedBody = false;
    let matches = filter.matches(Object.assign(detector, row));
    if (detector.wantedBody) {
      if (block?.index !== row.block) block = { index: row.block, bytes: await capture.block(row.block) };
      matches = filter.matches(filterable(row, capture.bodyIn(block.bytes, row)));
    }
    if (matches) found.push(row);
    if (performance.now() < sliceEnd) continue;
    await new Promise((resume) => setTimeout(resume));
    if (!shouldContinue(position / rows.length)) return null;
    sliceEnd = performance.now() + SLICE_MS;
  }
  return found;
}
