// Holds the command line to the *.expect.json files, whose values come from each protocol's own implementation.
import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { catalog } from '../../src/api/index.js';
import type { FieldTypes } from '../../src/kit/index.js';
import { cliReport, fixture } from './cli.js';
import { alarms, codes, report } from './report.js';
import { allNodes, treeFaults } from './tree.js';

const isContainer = (value) => typeof value === 'object' && value !== null;

/** Wide integers are spelt as strings on either side, and a float32 agrees to seven digits. Annotations don't count. */
function agrees(expected, actual): boolean {
  if (isContainer(expected) || isContainer(actual)) {
    if (!isContainer(expected) || !isContainer(actual) || Array.isArray(expected) !== Array.isArray(actual))
      return false;
    const keys = new Set([...Object.keys(expected), ...Object.keys(actual).filter((key) => key[0] !== '$')]);
    return [...keys].every((key) => key in expected && key in actual && agrees(expected[key], actual[key]));
  }
  if (typeof expected !== 'number' || typeof actual === 'string' || actual == null)
    return `${expected}` === `${actual}`;
  return Math.abs(expected - Number(actual)) <= (Number.isInteger(expected) ? 0 : Math.abs(expected) / 1e7);
}

const occursIn = (data, expected) =>
  agrees(expected, data) || (isContainer(data) && Object.values(data).some((part) => occursIn(part, expected)));

/** The expectations judge each message by itself. */
const ACROSS_MESSAGES = ['cxdb.duplicate_append'];

function checkMessage(expected, actual, all): void {
  const { length, type, role, answers, fields = {}, contains = [], findings = [] } = expected;
  const place = `stream ${expected.stream}, ${expected.from} offset ${expected.offset}`;
  expect(actual, place).toMatchObject(JSON.parse(JSON.stringify({ length, type, role })));
  if (answers != null) expect(all[actual.response_to - 1]?.offset, place).toBe(answers);
  const nodes = allNodes(actual.tree);
  const absentFields = Object.entries(fields).filter(
    ([name, value]) => !nodes.some((node) => node.name === name && agrees(value, node.value)),
  );
  const absentValues = contains.filter(
    (value) => !occursIn(actual.values, value) && !nodes.some((node) => agrees(value, node.value)),
  );
  expect([...absentFields, ...absentValues, ...treeFaults(actual)], place).toEqual([]);
  if (findings.length > 0) expect(codes(actual), place).toEqual(expect.arrayContaining(findings));
  else
    expect(
      alarms(actual).filter((code) => !ACROSS_MESSAGES.includes(code)),
      place,
    ).toEqual([]);
}

/** The names in a tree that filters must know: all but those below self-describing data. */
function undeclaredNames(nodes, types: Map<string, string>): string[] {
  return nodes.flatMap(({ name, children = [] }) => {
    if (!types.has(name) && !/^\[\d+\]$/.test(name)) return [name];
    return types.get(name) === 'data' ? [] : undeclaredNames(children, types);
  });
}

/** A test for each recording in fixtures/PROTOCOL. */
export function testRecordings(protocol: string): void {
  const folder = fixture(protocol);
  test.each(readdirSync(folder).filter((name) => name.endsWith('.expect.json')))('%s', (name) => {
    const expected = JSON.parse(readFileSync(`${folder}/${name}`, 'utf8'));
    const { messages, findings } = cliReport([...expected.args, expected.input], { cwd: folder });
    expect(messages.map((message) => message.protocol)).toEqual(expected.messages.map(() => protocol));
    for (const each of expected.messages) {
      const actual = messages.find(
        ({ stream, from, offset }) => stream === each.stream && from === each.from && offset === each.offset,
      );
      checkMessage(each, actual, messages);
    }
    expect(alarms({ findings: findings.filter((finding) => finding.message === null) })).toEqual([]);

    const known = catalog();
    const declared = known.fields.filter((field) => field.name.startsWith(`${protocol}.`));
    const types = new Map(declared.map((field) => [field.name.slice(protocol.length + 1), field.type]));
    expect([...new Set(messages.flatMap((message) => undeclaredNames(message.tree, types)))]).toEqual([]);
    expect(codes(known)).toEqual(expect.arrayContaining(codes({ findings })));
  });
}

const HOLDS: Record<string, (value: unknown) => boolean> = {
  integer: (value) => /^-?\d+$/.test(`${value}`),
  boolean: (value) => typeof value === 'boolean',
  text: (value) => typeof value === 'string',
};

/** For a dissector that lists its fields by hand: the recordings have each one, with the type that is listed. */
export function testListedFields(protocol: string, listed: FieldTypes): void {
  test('every listed field is recorded, with its type', async () => {
    const captures = readdirSync(fixture(protocol)).filter((name) => /(?<!lossy.*)\.pcap(ng)?$/.test(name));
    const reports = await Promise.all(captures.map((name) => report(fixture(`${protocol}/${name}`))));
    const roots = reports.flatMap(({ messages }) => messages.flatMap(({ tree }) => tree));
    const recorded = new Set(allNodes(roots).map(({ name }) => name));
    expect(Object.keys(listed).filter((name) => !recorded.has(name))).toEqual([]);

    const outsideData = (nodes) =>
      nodes.flatMap((node) => (listed[node.name] === 'data' ? [] : [node, ...outsideData(node.children ?? [])]));
    const typeOf = (name: string) => (typeof listed[name] === 'object' ? 'integer' : listed[name]);
    const leaves = outsideData(roots).filter(({ value, children }) => value !== undefined && !children);
    expect(leaves.filter(({ name, value }) => HOLDS[typeOf(name)]?.(value) === false)).toEqual([]);
  });
}
