// One small exchange of each built-in protocol, for what the engine does alike for all of them.
import { response as casperResponse, sized } from '../dissectors/casper/support.js';
import * as goshire from '../dissectors/goshire/wire.js';
import * as tangence from '../dissectors/tangence/wire.js';
import { getHead, headReply } from '../support/cxdb.js';
import { ACK, FIN, pcapFile, RST, u8 } from '../support/packets.js';
import { report } from '../support/report.js';
import { Talk } from '../support/traffic.js';

export interface Sample {
  readonly name: string;
  readonly port: number | null;
  /** The type of its requests. */
  readonly type: string;
  /** A connection on which requests may follow. */
  open(): Talk;
  request(id: number): Buffer;
  response(id: number): Buffer;
}

const uptime = (id: number) => sized('0100 00', u8(id), '00 01 0400', sized());

export const SAMPLES: readonly Sample[] = [
  { name: 'cxdb', port: 9009, type: 'GET_HEAD', open: () => new Talk(), request: getHead, response: headReply },
  {
    name: 'goshire',
    port: 8011,
    type: 'REQUEST',
    open: () => new Talk({ port: 8011 }).send('client', goshire.hello('current')),
    request: (id) => goshire.request('current', { id: String(id) }),
    response: (id) => goshire.response('current', { id: String(id) }),
  },
  {
    name: 'casper',
    port: 7779,
    type: 'GET',
    open: () => new Talk({ port: 7779 }),
    request: uptime,
    response: (id) => casperResponse(uptime(id), 28, '00'.repeat(8)),
  },
  {
    name: 'tangence',
    port: null,
    type: 'GETROOT',
    open: () => tangence.opened(),
    request: (id) => tangence.message(0x40, tangence.str(`client ${id}`)),
    response: () => tangence.message(0x81, tangence.str('no')),
  },
];

/**
 * Plays a script: `Q1` and `A1` are a request and its response, in brackets if the capture misses them. `cF`, `cR`,
 * `sF` and `sR` are the client's or server's FIN or reset.
 */
export function play(talk: Talk, sample: Pick<Sample, 'request' | 'response'>, script: string): Talk {
  for (const word of script.split(' ')) {
    const [kind, rest] = [word.replace('(', '')[0], word.replace(/[()]/g, '').slice(1)];
    const from = kind === 'Q' || kind === 'c' ? 'client' : 'server';
    if (kind === 'c' || kind === 's') {
      talk.packets.push(talk.packet(from, { flags: (rest === 'F' ? FIN : RST) | ACK }));
      if (rest === 'F') talk.next[from]++;
      continue;
    }
    const bytes = (kind === 'Q' ? sample.request : sample.response)(Number(rest));
    if (word.startsWith('(')) talk.withhold(from, bytes);
    else talk.send(from, bytes);
  }
  return talk;
}

export const reportOn = (sample: Sample, script: string, options = {}) =>
  report(pcapFile(play(sample.open(), sample, script).packets), options);
