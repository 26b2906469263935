/** What to say about a name that is no field. */
import { nearest } from '../../base/suggest.js';
import { clip } from '../../base/words.js';
import type { FieldTypes } from '../../kit/field-types.js';
import { COMMON_FIELDS, COMMON_ROOTS, WIRESHARK_ALIASES } from './common-fields.js';
import { suggestOr } from './error.js';
import type { FieldCatalog, Pointers } from './filterable.js';

const FLAGS: Pointers = { fields: '-G fields', connections: '-z conv' };

/** Wireshark's fields of a packet, and how to ask the same question here. The first that matches applies. */
function packetFields({ connections }: Pointers): readonly (readonly [RegExp, string])[] {
  return [
    [/^(frame\.(cap_)?len|(ip|tcp|data)\.len)$/, 'try msg.length'],
    [/^(tcp\.payload|data|data\.data)$/, 'try msg.bytes'],
    [/^frame\.protocols$/, 'try msg.protocol'],
    [/^(frame|tcp)\.time_delta/, 'try msg.latency_ms'],
    [/^tcp\.(seq|nxtseq|ack)(_raw)?$/, 'try msg.offset'],
    [
      /^tcp\.(flags\.syn|connection\.syn|analysis\.(initial|ack)_rtt)/,
      `${connections} lists the connections and their round trips`,
    ],
    [
      /^tcp\.(flags|connection|completeness)/,
      `${connections} shows who closed each connection and how, and finding.code == "request_dropped" a request that it cut off`,
    ],
    [/^tcp\.analysis\.(lost_segment|ack_lost_segment)/, 'try finding.code == "tcp.gap"'],
    [
      /^tcp\.(window|analysis\.(zero_window|window))/,
      `try msg.delay == "zero_window", or ${connections} for the counts`,
    ],
    [/^tcp\.analysis/, `try msg.delay == "retransmission", or ${connections} for the counts`],
  ];
}

function seeFieldList({ pointers = FLAGS }: FieldCatalog): string {
  return `${pointers.fields} lists the names`;
}

export function adviceOnName(path: readonly string[], catalog: FieldCatalog): string {
  const name = path.join('.');
  const instead = packetFields(catalog.pointers ?? FLAGS).find(([pattern]) => pattern.test(name));
  if (instead) return `filters see messages, not packets: ${instead[1]}`;
  const { protocols } = catalog;
  const common = Object.keys(COMMON_FIELDS);
  const subtraction = subtractionAdvice(name, (start) => common.includes(start));
  if (subtraction) return subtraction;
  if (COMMON_ROOTS.has(path[0])) {
    const isOurs = path[0] === 'msg' || path[0] === 'finding';
    // A name like one of ours under another root is a good guess only if nothing lies between root and name.
    const near =
      path.length > 2
        ? nearest(name, Object.keys(WIRESHARK_ALIASES))
        : nearestLastPart(path.at(-1) as string, common, path[0]);
    return suggestOr(near, (isOurs ? '' : 'filters see messages, not packets, and ') + seeFieldList(catalog));
  }
  const knownRoots = [...protocols, ...COMMON_ROOTS, ...(path.length > 1 ? ['request', 'first'] : [])];
  const roots = nearest(path[0], knownRoots).map((root) => path.with(0, root).join('.'));
  if (path.length > 1) return suggestOr(roots, seeFieldList(catalog));
  const all = protocols.flatMap((each) => Object.keys(catalog.fieldsOf(each) ?? {}).map((n) => `${each}.${n}`));
  const exact = [...common, ...all].filter((each) => each.endsWith(`.${name}`)).slice(0, 3);
  const near = [exact, roots].find((names) => names.length > 0) ?? nearestLastPart(name, [...common, ...all]);
  return suggestOr(near, seeFieldList(catalog));
}

/** For a path that starts with a protocol, and has an unknown name at `step`. */
export function adviceOnStep(path: readonly string[], step: number, types: FieldTypes, catalog: FieldCatalog): string {
  const subtraction = subtractionAdvice(path[step], (start) => Object.hasOwn(types, start));
  if (subtraction) return subtraction;
  const names = Object.keys(types);
  const near = nearest(path[step], names).map((name) => path.with(step, name).join('.'));
  const common = Object.hasOwn(COMMON_FIELDS, `msg.${path[step]}`) ? [`msg.${path[step]}`] : [];
  const data = names.filter((name) => types[name] === 'data');
  const example = clip([path[0], data[0], ...path.slice(step)].join('.'), 80);
  const keys = data.length > 0 ? `, and a key of decoded data follows its field's name, as in ${example}` : '';
  return suggestOr([...common, ...near].slice(0, 3), seeFieldList(catalog) + keys);
}

function subtractionAdvice(name: string, isField: (name: string) => boolean): string | undefined {
  return /-[\d.]+$/.test(name) && isField(name.split('-')[0]) ? 'to subtract, put a space before the -' : undefined;
}

/** The names whose last part is near, those under `root` if there are any. */
function nearestLastPart(part: string, names: readonly string[], root = ''): string[] {
  const lastPart = (name: string): string => name.slice(name.indexOf('.') + 1);
  const near = nearest(part, names.map(lastPart)).flatMap((each) => names.filter((name) => lastPart(name) === each));
  const under = near.filter((name) => name.startsWith(`${root}.`));
  return (under.length > 0 ? under : near).slice(0, 3);
}
