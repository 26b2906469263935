// The benchmark of --baseline: each pair of captures is compared, and written as NDJSON for a measure of the time.
import { amplified, saved } from './captures.js';
import { measure } from './measure.js';

const session = (protocol, copies) => saved(`${protocol}-${copies}`, amplified(protocol, copies));

/** The CXDB session with another type version in every turn, so that every append and every read of one differs. */
function* withOtherVersion(copies) {
  const type = Buffer.from('cxdb.ConversationItem');
  for (const piece of amplified('cxdb', copies)) {
    for (let at = piece.indexOf(type); at >= 0; at = piece.indexOf(type, at + 1))
      if (piece[at + type.length] === 3) piece[at + type.length] = 2;
    yield piece;
  }
}

/** Rows of a name, the figures of the comparison, and the seconds that NDJSON takes for both captures. */
export async function* comparisons(command, scale = 1) {
  const [cxdb, goshire] = [Math.round(101 * scale), Math.round(219 * scale)];
  const baseline = session('cxdb', cxdb);
  const ndjson = async (file) => (await measure([...command, file, '-T', 'ndjson'], ['\n'])).seconds;
  const ofBaseline = await ndjson(baseline);
  const cases = [
    ['The same', baseline, 'no change'],
    ['Every turn changed', saved(`cxdb-changed-${cxdb}`, withOtherVersion(cxdb)), ' changed, '],
    ['Nothing in common', session('goshire', goshire), ' removed, 0 the same'],
  ];
  for (const [name, file, verdict] of cases) {
    const figures = await measure([...command, '-q', file, '--baseline', baseline], [verdict]);
    if (figures.count !== 1) throw new Error(`${name}: the comparison did not say "${verdict}"`);
    yield [name, figures, ofBaseline + (file === baseline ? ofBaseline : await ndjson(file))];
  }
}
