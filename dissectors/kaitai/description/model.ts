import type { ByteOrder, EnumTable } from '../../../src/kit/index.js';
import type { Syntax } from '../expression/syntax.js';
import type { Node } from './node.js';

/** The whole of a file, or one of its `types`. */
export interface UserType {
  readonly name: string;
  readonly node: Node;
  readonly meta: Node | undefined;
  /** The type in whose `types` it stands. */
  readonly outer: UserType | null;
  readonly types: Map<string, UserType>;
  readonly enums: Map<string, Enum>;
  /** For a whole file: the files that it imports, by their ids. */
  readonly imports: Map<string, UserType>;
  /** Its parameters, then its sequence, then its instances. */
  readonly members: Map<string, Member>;
  /** The members that have this type. */
  readonly uses: Member[];
}

export interface Enum {
  readonly name: string;
  readonly values: ReadonlyMap<string, bigint>;
  readonly names: ReadonlyMap<number | bigint, string>;
  readonly table: EnumTable;
}

/** A `positioned` instance is read from bytes, and a `value` instance is computed. */
export type Role = 'parameter' | 'sequence' | 'positioned' | 'value';

export interface Member {
  readonly id: string;
  /** Among the members of its owner. */
  readonly index: number;
  readonly role: Role;
  readonly owner: UserType;
  readonly node: Node;
  /** The types that it may have. It is filled once all files are loaded. */
  readonly cases: Case[];
}

export interface Case {
  /** The value of `switch-on` that picks it. Null for `_`, or for a type that needs no switch. */
  readonly label: Node | null;
  readonly type: Datatype;
}

/** A null `order` is known only while reading. */
export type Datatype =
  | { readonly is: 'number'; readonly name: NumberName; readonly bits: number; readonly order: ByteOrder | null }
  | { readonly is: 'bits'; readonly bits: number; readonly order: ByteOrder }
  | { readonly is: 'bytes' }
  | { readonly is: 'text'; readonly isTerminated: boolean }
  | { readonly is: 'struct'; readonly type: UserType; readonly args: readonly Syntax[]; readonly node: Node };

/** As the kit's cursor names them. */
export type NumberName = `${'u' | 'i'}${8 | 16 | 32 | 64}` | 'f32' | 'f64';

export function membersIn(type: UserType, ...roles: Role[]): Member[] {
  return [...type.members.values()].filter(({ role }) => roles.includes(role));
}

export function allMembers(types: readonly UserType[]): Member[] {
  return types.flatMap((type) => [...type.members.values()]);
}

/** The type and all that are declared inside it. */
export function typesIn(type: UserType): UserType[] {
  return [type, ...[...type.types.values()].flatMap(typesIn)];
}

export function fileOf(type: UserType): UserType {
  return type.outer ? fileOf(type.outer) : type;
}

/** A key of `meta`, from the nearest type that has it. */
export function inherited(type: UserType | null, key: string): Node | undefined {
  return type ? (type.meta?.get(key) ?? inherited(type.outer, key)) : undefined;
}

/** The `switch-on` of a member's type. */
export function switchOf({ node }: Member): Node | undefined {
  const type = node.get('type');
  return type?.isMap ? type.get('switch-on') : undefined;
}

export function isAnonymous({ id }: Member): boolean {
  return id.startsWith('_');
}
