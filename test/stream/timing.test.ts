import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { fixture } from '../support/cli.js';
import { getHead, headReply } from '../support/cxdb.js';
import { ACK, PSH, pcapFile, readPcap } from '../support/packets.js';
import { report } from '../support/report.js';
import { Talk } from '../support/traffic.js';
import { reassemble, text, timeAt } from './reassemble.js';

const figuresOf = (file: string) =>
  reassemble(readPcap(readFileSync(`fixtures/${file}`)))
    .streams.sort((a, b) => a.number - b.number)
    .map(({ stream: { tcp } }) => [tcp?.rttMs, tcp?.retransmissions, tcp?.zeroWindows]);

// From tshark 4.0: tcp.analysis.initial_rtt, and the packets with tcp.analysis.retransmission and .zero_window.
test.each([
  [
    'sessions/incident.pcap',
    [
      [0.033, 0, 0],
      [0.032, 1, 3],
      [0.027, 0, 0],
      [0.044, 5, 0],
      [0.024, 0, 0],
      [0.022, 0, 0],
    ],
  ],
  [
    'cxdb/big-blob-lossy.pcap',
    [
      [0.052, 8, 0],
      [0.067, 0, 0],
    ],
  ],
  ['cxdb/basic-session.pcap', [[0.031, 0, 0]]],
])("the figures of %s are tshark's", (file, figures) => {
  expect(figuresOf(file)).toEqual(figures);
});

/** A connection on a path with this round trip, captured at the client. Its handshake ends at 0 ms. */
class Path {
  readonly talk = new Talk();
  readonly packets;

  constructor(rtt = 0.1) {
    this.packets = this.talk.packets.map((bytes, index) => ({ bytes, time: timeAt(1000 - (index === 0 ? rtt : 0)) }));
  }

  at(milliseconds: number, bytes: Buffer): this {
    this.packets.push({ bytes, time: timeAt(1000 + milliseconds) });
    return this;
  }

  withhold(from: 'client' | 'server', content: string): Buffer {
    const packet = this.talk.packet(from, { flags: PSH | ACK, payload: content });
    this.talk.withhold(from, text(content));
    return packet;
  }

  send(milliseconds: number, from: 'client' | 'server', content: string): this {
    return this.at(milliseconds, this.withhold(from, content));
  }

  ack(milliseconds: number, from: 'client' | 'server', window = 0xffff): this {
    const bytes = this.talk.packet(from);
    bytes.writeUInt16BE(window, 48);
    return this.at(milliseconds, bytes);
  }

  /** For a request that ends with `q`, and a response from `<` to `>`. */
  get timing() {
    const [{ stream, deliveries }] = reassemble(this.packets).streams;
    const stampOf = (mark: string) => deliveries.find(({ text }) => text.includes(mark)).stamp;
    return stream.timing(stampOf('q'), stampOf('<'), stampOf('>'));
  }
}

describe('most of the latency went to', () => {
  const asked = (rtt?: number) => new Path(rtt).send(0, 'client', 'q');

  test('the responder, whose ACK is late only because it has nothing to say', () => {
    expect(asked().ack(40, 'server').send(900, 'server', '<>').timing).toEqual({
      firstByteMs: 900,
      delay: 'responder',
    });
  });

  test('a delayed ACK, on loopback and on a long path', () => {
    const near = asked().send(1, 'server', '<').ack(42, 'client').send(42.03, 'server', '>');
    expect(near.timing).toEqual({ firstByteMs: 1, delay: 'delayed_ack' });
    expect(asked(30).send(31, 'server', '<').ack(71, 'client').send(101, 'server', '>').timing?.delay).toBe(
      'delayed_ack',
    );
  });

  test('the transfer, when the ACK was prompt, the rest did not follow it, or the first write was large', () => {
    expect(asked().send(1, 'server', '<').ack(1.1, 'client').send(42, 'server', '>').timing?.delay).toBe('transfer');
    expect(asked().send(1, 'server', '<').ack(42, 'client').send(300, 'server', '>').timing?.delay).toBe('transfer');
    const large = asked().send(1, 'server', '<'.repeat(1448));
    expect(large.ack(42, 'client').send(42.03, 'server', '>').timing?.delay).toBe('transfer');
  });

  test('a zero window, before the first byte or after it', () => {
    const before = asked().ack(1, 'client', 0).ack(800, 'client').send(801, 'server', '<>');
    expect(before.timing).toEqual({ firstByteMs: 801, delay: 'zero_window' });
    const after = asked().send(1, 'server', '<').ack(2, 'client', 0).ack(800, 'client').send(801, 'server', '>');
    expect(after.timing?.delay).toBe('zero_window');
  });

  test("the responder, when the zero window is the responder's own or ended before the request", () => {
    expect(asked().ack(1, 'server', 0).ack(800, 'server').send(801, 'server', '<>').timing?.delay).toBe('responder');
    const earlier = new Path().ack(0, 'client', 0).ack(5000, 'client').send(5001, 'client', 'q');
    expect(earlier.send(5010, 'server', '<>').timing?.delay).toBe('responder');
  });

  test('a retransmission of the request, or of a part of the response', () => {
    const path = new Path();
    const request = path.withhold('client', 'query');
    expect(path.at(0, request).at(200, request).send(201, 'server', '<>').timing?.delay).toBe('retransmission');
    const other = asked();
    const lost = other.withhold('server', '<<');
    expect(other.send(1, 'server', '>').at(201, lost).timing).toEqual({ firstByteMs: 201, delay: 'retransmission' });
  });

  test('the responder, when a quick retransmission follows a long silence', () => {
    const path = asked();
    const lost = path.withhold('server', '<<');
    expect(path.send(900, 'server', '>').at(905, lost).timing?.delay).toBe('responder');
  });
});

test('a packet that is captured twice, or only reordered, is no retransmission', () => {
  const path = new Path(1);
  const [first, second] = [path.withhold('client', 'one'), path.withhold('client', 'two')];
  const [{ stream }] = reassemble(path.at(1, second).at(1.01, second).at(1.02, first).packets).streams;
  expect(stream.tcp).toMatchObject({ rttMs: 1, retransmissions: 0 });
});

describe('the note on delayed ACKs', () => {
  const notesOf = async (input) => (await report(input)).findings.filter(({ code }) => code === 'tcp.delayed_ack');

  test('is on the one stream of the incident that they dominate', async () => {
    expect(await notesOf(fixture('sessions/incident.pcap'))).toMatchObject([
      {
        severity: 'note',
        stream: 0,
        text: expect.stringMatching(/^3 times, the server .* TCP_NODELAY.* single write/),
      },
    ]);
  });

  test('names a client that writes each request in two parts', async () => {
    const path = new Path();
    for (const id of [1, 2, 3]) {
      const [request, at] = [getHead(id), 100 * id];
      path.at(at, path.talk.withhold('client', request.subarray(0, 9))).ack(at + 40, 'server');
      path.at(at + 40.1, path.talk.withhold('client', request.subarray(9)));
      path.at(at + 41, path.talk.withhold('server', headReply(id)));
    }
    expect(await notesOf(pcapFile(path.packets))).toMatchObject([
      { text: expect.stringContaining('3 times, the client held bytes back for about 40 ms') },
    ]);
  });

  test('rests on timing that also comes through TLS', async () => {
    const keyLogs = [fixture('cxdb/tls-13-aes128-gcm.keylog')];
    const { messages } = await report(fixture('cxdb/tls-13-aes128-gcm.pcap'), { keyLogs });
    expect(messages.map(({ timing }) => timing?.delay)).toContain('delayed_ack');
  });
});
