import { plural } from '../../base/words.js';
import type { GateResult, Offence } from '../../query/gates.js';
import type { Undecoded } from '../../query/tally.js';
import type { Totals } from '../renderer.js';
import { adviseOnUndecoded } from './undecoded-advice.js';

const NAMED_PORTS = 5;

/** `46 messages (cxdb) in 1 stream, 120 packets`. */
export function describeCounts({ summary, decoded, byProtocol }: Totals): string {
  const { messages, streams, packets } = summary;
  const shown = messages === decoded ? plural(messages, 'message') : `${messages} of ${plural(decoded, 'message')}`;
  const protocols = [...byProtocol].map(([name, count]) => (byProtocol.size > 1 ? `${count} ${name}` : name));
  const which = protocols.length > 0 ? ` (${protocols.join(', ')})` : '';
  return `${shown}${which} in ${plural(streams, 'stream')}${packets > 0 ? `, ${plural(packets, 'packet')}` : ''}`;
}

/** `1 error, 2 notes`, or `no findings`, which is said only of messages that were checked. */
export function describeFindings({ summary, decoded }: Totals): string {
  const counts = { error: summary.errors, warning: summary.warnings, note: summary.notes };
  const parts = Object.entries(counts).flatMap(([name, count]) => (count > 0 ? plural(count, name) : []));
  return parts.join(', ') || (decoded > 0 ? 'no findings' : 'nothing was checked');
}

/** A line for each kind of stream that no dissector took, with what to try. */
export function describeUndecoded({ plain, mistaken, encrypted, ports, examples }: Undecoded): string[] {
  const busiest = [...ports].sort((a, b) => b[1] - a[1] || a[0] - b[0]);
  const named = busiest.slice(0, NAMED_PORTS).map(([port, count]) => (count > 1 ? `${port} (${count})` : port));
  const more = busiest.length > NAMED_PORTS ? ` and ${busiest.length - NAMED_PORTS} more` : '';
  const where = named.length > 0 ? ` on ${named.length > 1 ? 'ports' : 'port'} ${named.join(', ')}${more}` : '';
  const remedy = named.length > 0 ? `-d tcp.port==${busiest[0][0]},PROTOCOL` : '--protocol NAME';
  const bare = named.length > 0 ? '' : ', and --as TYPE reads a bare value';
  return [
    ...(plain > 0
      ? [`${plural(plain, 'stream')} not decoded${where}: no protocol fits; ${remedy} forces one${bare}`]
      : []),
    ...adviseOnUndecoded(examples),
    ...(mistaken > 0
      ? [`${plural(mistaken, 'stream')} not decoded: a known protocol with a mistake [undecoded_stream]`]
      : []),
    ...(encrypted > 0 ? [`${plural(encrypted, 'stream')} not decoded: TLS that could not be decrypted`] : []),
  ];
}

/** `#13  stream 0  ` and the text. */
export function placeText({ message, stream, text }: Offence): string {
  return `${message === null ? '' : `#${message}  `}${stream === null ? '' : `stream ${stream}  `}${text}`;
}

/** A line for each of a gate's first offenders, and one for the rest. */
export function describeOffenders({ gate, offenders, matches }: GateResult, most: number): string[] {
  const named = offenders.slice(0, most).map(placeText);
  // A budget's matches are all the values that it counted.
  return named.length > 0 && matches > named.length && gate !== 'budget'
    ? [...named, `and ${matches - named.length} more`]
    : named;
}
