import { narrowInteger } from '../../../src/kit/index.js';
import { parseExpression } from '../expression/parser.js';
import type { Enum, Member, Role, UserType } from './model.js';
import type { Node } from './node.js';

const words = (text: string): string[] => text.split(/\s+/);

const DOCS = words('doc doc-ref');
const TYPE_KEYS = [...DOCS, ...words('meta params seq instances types enums to-string')];
const META_KEYS = words(`id title application file-extension xref tags license ks-version ks-debug ks-opaque-types
  ks-zero-copy-substream imports encoding endian bit-endian`);
const READ_KEYS =
  words(`type size size-eos contents terminator include consume eos-error pad-right encoding process enum
  valid if repeat repeat-expr repeat-until parent -binproto-as`);
const MEMBER_KEYS: Readonly<Record<Role, readonly string[]>> = {
  parameter: [...DOCS, ...words('id type enum')],
  sequence: [...DOCS, ...READ_KEYS, 'id'],
  positioned: [...DOCS, ...READ_KEYS, ...words('pos io')],
  value: [...DOCS, ...words('value enum if')],
};

/** Checks the keys and names of a file. What the names refer to is looked up later. */
export function declareFile(node: Node): UserType {
  return declareType(identifier(node.require('meta').require('id')), node, null);
}

function declareType(name: string, node: Node, outer: UserType | null): UserType {
  const meta = node
    .allow(TYPE_KEYS)
    .get('meta')
    ?.allow(outer ? META_KEYS : [...META_KEYS, '-binproto']);
  const type: UserType = {
    name,
    node,
    meta,
    outer,
    types: new Map(),
    enums: new Map(),
    imports: new Map(),
    members: new Map(),
    uses: [],
  };
  for (const item of node.get('params')?.items ?? []) addMember(type, item.require('id'), 'parameter', item);
  for (const item of node.get('seq')?.items ?? []) addMember(type, item.get('id'), 'sequence', item);
  for (const { key, value } of node.get('instances')?.entries ?? []) {
    addMember(type, key, value.get('value') ? 'value' : 'positioned', value);
  }
  for (const { key, value } of node.get('types')?.entries ?? []) {
    type.types.set(key.text, declareType(identifier(key), value, type));
  }
  for (const { key, value } of node.get('enums')?.entries ?? []) type.enums.set(key.text, declareEnum(key, value));
  return type;
}

function addMember(owner: UserType, name: Node | undefined, role: Role, node: Node): void {
  const index = owner.members.size;
  const id = name ? identifier(name) : `_unnamed${index}`;
  if (owner.members.has(id)) name?.fail(`${owner.name} already has a member named ${id}`);
  const member: Member = { id, index, role, owner, node: node.allow(MEMBER_KEYS[role]), cases: [] };
  owner.members.set(id, member);
}

function declareEnum(name: Node, node: Node): Enum {
  const values = new Map<string, bigint>();
  for (const { key, value } of node.entries) {
    const number = parseExpression(key);
    if (number.is !== 'integer') return key.fail(`the keys of the enum ${name.text} must be integers`);
    const id = identifier(value.isMap ? value.allow([...DOCS, 'id']).require('id') : value);
    if (values.has(id)) value.fail(`the enum ${name.text} has ${id} twice`);
    values.set(id, number.value);
  }
  const names = new Map([...values].map(([id, value]) => [narrowInteger(value), id]));
  const table = Object.fromEntries([...names].filter(([value]) => typeof value === 'number'));
  return { name: identifier(name), values, names, table };
}

function identifier(node: Node): string {
  if (/^[a-z][a-z\d_]*$/.test(node.text)) return node.text;
  return node.fail(`the name "${node.text}" must begin with a lower-case letter, and have only those, digits and _`);
}
