// A protocol whose messages say what the dissector is to make of them, so that any text can reach any output.
import type { Dissector } from '../../src/kit/dissector.js';
import { join, pcapFile, u32 } from './packets.js';
import { Talk } from './traffic.js';

export interface Script {
  type?: string;
  info?: string;
  findings?: [severity: 'note' | 'warning' | 'error', text: string, code?: string][];
  objects?: [name: string, content: string][];
}

const scripted: Dissector = {
  name: 'scripted',
  title: 'Scripted',
  byteOrder: 'big',
  probe: () => 'yes',
  frame: (head) => 4 + head.u32(),
  decode(r, message) {
    const script: Script = JSON.parse(Buffer.from(r.bytes('script', r.u32('length'))).toString());
    message.oneway();
    message.type = script.type ?? 'SAY';
    message.info = script.info ?? '';
    for (const [severity, text, code = `scripted.${severity}`] of script.findings ?? [])
      r.report({ code, severity, about: '' }, text);
    for (const [name, content] of script.objects ?? []) r.offer(name, Buffer.from(content));
  },
};

/** The options that decode everything so. */
export const SCRIPTED = { dissectors: [scripted], protocol: 'scripted' };

export function scriptBytes(script: Script): Buffer {
  const bytes = Buffer.from(JSON.stringify(script));
  return join(u32(bytes.length), bytes);
}

/** One connection, not yet closed, on which the client sends these. */
export function scriptedTalk(scripts: Script[], settings: ConstructorParameters<typeof Talk>[0] = {}): Talk {
  const talk = new Talk(settings);
  for (const script of scripts) talk.send('client', scriptBytes(script));
  return talk;
}

/** A capture with a stream for each list of messages. */
export function scriptedCapture(...streams: Script[][]): Buffer {
  return pcapFile(streams.flatMap((each, index) => scriptedTalk(each, { clientPort: 20_000 + index }).close().packets));
}

/** A stream that closes and, with no new handshake, goes on: its number ends twice. */
export function streamInTwoParts(first: Script, second: Script): Buffer {
  const talk = scriptedTalk([first]).close();
  talk.next.client += 1_000_000;
  return pcapFile(talk.send('client', scriptBytes(second)).packets);
}

/** What has a meaning in a terminal, XML, Markdown or a CI system. */
export const HOSTILE = [
  '<img src=x onerror=alert(1)></failure>]]><!-- &amp; "\'',
  '` <b>out</b> `` @octocat #1 [a](http://example.com) ```',
  'a | b \\| <i>c</i> \\\\| d\\',
  'one\n\n# two\r\n::error::three\u2028',
  '\u0000\u0008\u001b[31m\u0085\ud800\uffff\u202e',
  '[[ATTACHMENT|/etc/passwd]] [[[ATTACHMENT|x]]',
  '漢字😀'.repeat(100),
];

export const hostileScripts = (): Script[] =>
  HOSTILE.map((text, index) => ({ type: text, info: text, findings: [['error', text, `scripted.e${index}`]] }));
