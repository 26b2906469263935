import type { Endpoint, Side } from '../../../model/endpoint.js';
import { DumpError, type Line } from '../lines.js';

const TITLE = /^(\s{0,80})Follow: \w+,(\w+)\s*$|^(\s{0,80})peers:\s*$/i;
const NODE = /^\s*Node ([01]): \[?([\da-f.:]+?)\]?:(\d+)\s*$/i;
const YAML_HOST = /^\s*host: ([\da-f.:]+)\s*$/i;
const YAML_PORT = /^\s*port: (\d+)\s*$/i;
/** `peer: 1` in YAML; `peer1_0` in C arrays and older YAML. */
const PEER = /\bpeer(?:: ([01])\s*$|([01])_\d)/i;

export function peerOf(text: string): Side | undefined {
  const peer = PEER.exec(text);
  return peer ? (Number(peer[1] ?? peer[2]) as Side) : undefined;
}

/** Refuses the modes of Follow Stream that print a dot for every byte that is not text. */
export function checkFollowMode(line: Line): void {
  const mode = TITLE.exec(line.text)?.[2];
  if (!mode || /^(?:hex|raw|yaml)$/i.test(mode)) return;
  const cause = `Follow Stream's ${mode} mode loses the bytes that are not text`;
  throw new DumpError(line, 0, `${cause}; use its hex, raw or yaml mode`);
}

/** The header of Wireshark's Follow Stream. Its first node sent the first packet seen, so need not be the client. */
export class FollowHeader {
  readonly margin: number | undefined;
  private readonly nodes: Endpoint[] = [];
  private host = '';

  private constructor(margin: number | undefined) {
    this.margin = margin;
  }

  static startedBy(line: Line): FollowHeader | undefined {
    const title = TITLE.exec(line.text);
    if (!title) return undefined;
    checkFollowMode(line);
    return new FollowHeader(title[2] === undefined || /yaml/i.test(title[2]) ? undefined : title[1].length);
  }

  read(text: string): void {
    const node = NODE.exec(text);
    if (node) this.nodes[Number(node[1])] = { address: node[2].toLowerCase(), port: Number(node[3]) };
    this.host = YAML_HOST.exec(text)?.[1].toLowerCase() ?? this.host;
    const port = YAML_PORT.exec(text);
    if (port && this.nodes.length < 2) this.nodes.push({ address: this.host, port: Number(port[1]) });
  }

  get endpoints(): [Endpoint, Endpoint] | undefined {
    const [first, second] = this.nodes;
    return first && second ? [first, second] : undefined;
  }
}
