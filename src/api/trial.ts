import { analyzeStream, type Context } from '../engine/index.js';
import { MALFORMED, TRAILING_BYTES, UNKNOWN_TYPE } from '../kit/findings.js';
import type { ByteRun } from '../model/channel.js';
import type { Listener } from '../model/listener.js';
import type { Message } from '../model/message.js';
import type { Downstream } from '../model/stream.js';
import { ChannelStreams } from '../stream/channel-streams.js';
import { joinNeeds } from './needs.js';

/** Findings that say that the bytes do not have the layout of any message. */
const MISFITS: ReadonlySet<string> = new Set([MALFORMED, TRAILING_BYTES, UNKNOWN_TYPE].map(({ code }) => code));
/** A message with a wrong hash, or one that the sample cuts off, is still good evidence for a reading. */
const WEIGHT_WITH_ALARM = 0.75;

function weightOf({ findings, role, responseTo }: Message, isTwoWay: boolean): number {
  const alarms = findings.filter(({ kind }) => kind.severity !== 'note');
  // Otherwise a wrong reply could be explained away, by swapping the sides so that it answers nothing.
  if (alarms.length === 0) return isTwoWay && role === 'response' && responseTo === null ? WEIGHT_WITH_ALARM : 1;
  return alarms.some(({ kind }) => MISFITS.has(kind.code)) ? 0 : WEIGHT_WITH_ALARM;
}

/** Decodes runs with the dissectors of a run, and leaves no trace in it. Returns the share that is clean messages. */
export function decodeOnTrial(runs: readonly ByteRun[], real: Context): number {
  const isTwoWay = runs.some(({ side }) => side !== runs[0].side);
  let clean = 0;
  let streams = 0;
  const listener: Listener = {
    message(message): void {
      clean += message.length * weightOf(message, isTwoWay);
    },
    finding(): void {},
    streamEnded(): void {},
  };
  const context = real.forTrial(listener, joinNeeds([]));
  const downstream: Downstream = {
    open: (stream) => analyzeStream(stream, context),
    report(): void {},
    nextNumber: () => streams++,
  };
  const channels = new ChannelStreams(downstream, null);
  for (const run of runs) channels.run(run);
  channels.finish();
  return clean && clean / runs.reduce((sum, { bytes }) => sum + bytes.length, 0);
}
