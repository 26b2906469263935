import { isAlias, isMap, isScalar, isSeq, LineCounter, type ParsedNode, parseDocument } from 'yaml';
import { type Entry, Mistake, Node } from './node.js';

/** Aliases can make a short file endless. */
const MOST_NODES = 500_000;
const MOST_DEPTH = 100;

/** Throws a Mistake. */
export function parseYaml(text: string, file: string): Node {
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { schema: 'failsafe', lineCounter, prettyErrors: false, uniqueKeys: false });
  const placeOf = (offset: number): string => `${file}:${lineCounter.linePos(offset).line}`;
  const [error] = document.errors;
  if (error) {
    const isColon = error.code === 'BLOCK_AS_IMPLICIT_KEY';
    const advice = isColon ? '; check the indentation, and put quotes around an expression that has a colon' : '';
    throw new Mistake(`${placeOf(error.pos[0])}: this is not valid YAML: ${error.message}${advice}`);
  }
  let count = 0;

  function convert(source: ParsedNode | null, name: string, outerPlace: string, depth: number): Node {
    const place = source ? placeOf(source.range[0]) : outerPlace;
    if (++count > MOST_NODES || depth > MOST_DEPTH) throw new Mistake(`${place}: the file is too large or too deep`);
    if (isAlias(source)) {
      const target = source.resolve(document) as ParsedNode | undefined;
      if (!target) throw new Mistake(`${place}: no anchor is named ${source.source}`);
      return convert(target, name, place, depth + 1);
    }
    if (isSeq(source)) {
      const items = source.items.map((item) => convert(item as ParsedNode, `an item of ${name}`, place, depth + 1));
      return new Node(place, name, items);
    }
    if (!isMap(source)) {
      const isNull = !isScalar(source) || (source.type === 'PLAIN' && /^(null|~|)$/.test(source.source));
      return isNull ? new Node(outerPlace, name, '') : new Node(place, name, source.source);
    }
    const entries = new Map<string, Entry>();
    const merged: Entry[] = [];
    for (const pair of source.items) {
      const key = keyOf(convert(pair.key, 'a key', place, depth + 1));
      const value = convert(pair.value, key.text, key.place, depth + 1);
      if (entries.has(key.text)) key.fail(`the key ${key.text} comes twice`);
      if (key.text === '<<') merged.push(...(value.isList ? value.items : [value]).flatMap((map) => map.entries));
      else entries.set(key.text, { key, value });
    }
    for (const entry of merged) if (!entries.has(entry.key.text)) entries.set(entry.key.text, entry);
    return new Node(place, name, entries);
  }

  return convert(document.contents, 'the description', `${file}:1`, 0);
}

/** A case such as `[0x49, 0x49]` is a list to YAML if it has no quotes. */
function keyOf(key: Node): Node {
  return key.isList ? new Node(key.place, key.name, `[${key.items.map((item) => item.text).join(', ')}]`) : key;
}
