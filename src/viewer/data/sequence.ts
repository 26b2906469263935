import type { Peer } from '../../model/endpoint.js';
import type { StreamFinding } from '../../output/formats/html/format.js';
import type { Capture } from './capture.js';
import type { Entry, Row } from './entry.js';

/** Of more open requests than this on one side, the later ones get no bar. */
const LANES = 6;

/** The time that one side owes an answer: from a request to its last response. */
export interface Bar {
  readonly request: Row;
  readonly last: Row;
  readonly lane: number;
}

/** A line of a sequence diagram: a message, or a finding at the time when it became known. */
export type Step = { readonly bars: readonly Bar[] } & (
  | { readonly entry: Row; readonly finding?: undefined }
  | { readonly entry: Entry; readonly finding: StreamFinding }
);

/** A stream's messages, with its own findings and the late ones in their places. */
export function sequenceOf(capture: Capture, stream: number): Step[] {
  const findings = capture.report.streamFindings.flatMap((finding, index) =>
    finding.subject.stream === stream ? { finding, entry: capture.placesOfFindings[index] } : [],
  );
  const steps: Step[] = [];
  let bars: readonly Bar[] = [];
  let next = 0;
  const addFindingsBefore = (number: number): void => {
    while (next < findings.length && findings[next].finding.after < number) steps.push({ ...findings[next++], bars });
  };
  for (const row of capture.stream(stream)) {
    addFindingsBefore(row.number);
    const last = capture.responsesTo(row).at(-1);
    let lane = 0;
    while (bars.some((bar) => bar.lane === lane && bar.request.from === row.from)) lane++;
    if (last && last.number > row.number && lane < LANES) bars = [...bars, { request: row, last, lane }];
    steps.push({ entry: row, bars });
    bars = bars.filter((bar) => bar.last !== row);
  }
  addFindingsBefore(Number.POSITIVE_INFINITY);
  return steps;
}

export function lanesOwedTo(peer: Peer, steps: readonly Step[]): number {
  let lanes = 0;
  for (const { bars } of steps)
    for (const { request, lane } of bars) if (request.from === peer) lanes = Math.max(lanes, lane + 1);
  return lanes;
}
