import { InputError, reasonOf } from '../../base/errors.js';
import { didYouMean } from '../../base/suggest.js';
import type { ByteOrder } from '../../kit/cursor.js';
import type { Dissector } from '../../kit/dissector.js';
import type { ValueFormat, ValueType, ValueTypes } from '../../kit/value-type.js';
import { Protocol } from '../protocol.js';

const MOST_REMEMBERED_NAMES = 4096;
const LONGEST_REMEMBERED_NAME = 256;

/** A type, with the protocol whose name its fields and findings carry. */
export interface NamedType extends ValueType {
  readonly name: string;
  /** The name without the protocol's, which is the type of its messages. */
  readonly shortName: string;
  readonly byteOrder: ByteOrder;
  readonly owner: Protocol;
}

/** A dissector that finds no message on any wire, so that filters and outputs know the format's name and fields. */
function dissectorOf({ name, byteOrder, findings = [], fields, types }: ValueFormat): Dissector {
  return {
    name,
    byteOrder,
    findings,
    fields,
    types,
    messageTypes: [],
    probe: () => 'no',
    frame: () => null,
    decode(): void {},
  };
}

function typesOf({ dissector, options }: Protocol): ValueTypes {
  try {
    const types = (typeof dissector.types === 'function' ? dissector.types(options) : undefined) ?? {};
    for (const [name, type] of Object.entries(types)) {
      if (typeof type?.read !== 'function' || typeof type.about !== 'string') {
        throw new Error(`the type ${name} must be an object with about and read`);
      }
    }
    return types;
  } catch (error) {
    throw new InputError(`in the dissector "${dissector.name}", types failed: ${reasonOf(error)}`);
  }
}

function withName(name: string, type: ValueType, owner: Protocol): NamedType {
  const shortName = name.startsWith(`${owner.name}.`) ? name.slice(owner.name.length + 1) : name;
  return { ...type, name, shortName, byteOrder: type.byteOrder ?? owner.dissector.byteOrder, owner };
}

/** The types that the dissectors and formats of a run offer. */
export class TypeCatalog {
  readonly all: readonly NamedType[];
  /** Those that a dump may hold with no flag to say so. */
  readonly recognisable: readonly NamedType[];
  private readonly lookedUp = new Map<string, NamedType | undefined>();

  /** Throws InputError. */
  constructor(protocols: readonly Protocol[], formats: readonly ValueFormat[]) {
    const owners = [...protocols, ...formats.map((format) => new Protocol(dissectorOf(format), undefined, false))];
    this.all = owners.flatMap((owner) =>
      Object.entries(typesOf(owner)).map(([name, type]) => withName(name, type, owner)),
    );
    this.recognisable = this.all.filter((type) => type.recognise);
  }

  /** Letter case does not matter, and the protocol may be left out where that is clear. Throws InputError. */
  named(text: string): NamedType {
    const [, name = text, parameters] = /^([^<]*)<(.*)>$/s.exec(text) ?? [];
    const type = this.find(name.trim());
    if (!type.withParameters) {
      if (parameters !== undefined) throw new InputError(`the type ${type.name} takes no parameters`);
      return type;
    }
    if (parameters === undefined) throw new InputError(`the type ${type.name} needs parameters: ${type.about}`);
    try {
      return withName(`${type.name}<${parameters}>`, type.withParameters(parameters), type.owner);
    } catch (error) {
      throw new InputError(`in the type "${text}": ${reasonOf(error)}`);
    }
  }

  /** Like `named`, for a name that a dissector gives for every message, and may have read from it. */
  lookUp(text: string): NamedType | undefined {
    if (!this.lookedUp.has(text)) {
      if (this.lookedUp.size >= MOST_REMEMBERED_NAMES) this.lookedUp.clear();
      try {
        this.lookedUp.set(text, this.named(text));
      } catch {
        if (text.length <= LONGEST_REMEMBERED_NAME) this.lookedUp.set(text, undefined);
      }
    }
    return this.lookedUp.get(text);
  }

  private find(name: string): NamedType {
    const lower = name.toLowerCase();
    const rules: ((type: NamedType) => boolean)[] = [
      (type) => type.name === name,
      (type) => type.name.toLowerCase() === lower,
      (type) => type.shortName.toLowerCase() === lower,
      (type) => type.name.toLowerCase().endsWith(`.${lower}`),
    ];
    const matches = rules.map((rule) => this.all.filter(rule)).find((found) => found.length > 0) ?? [];
    if (matches.length === 1) return matches[0];
    if (matches.length > 1) {
      const owners = matches.map((type) => `${type.name} of ${type.owner.name}`);
      throw new InputError(`the type "${name}" may mean ${owners.join(' or ')}`);
    }
    const names = this.all.flatMap((type) => (name.includes('.') ? type.name : type.shortName));
    throw new InputError(
      `unknown type "${name}"${didYouMean(name, names)}\n-G types lists the types, and --proto adds those of a protobuf schema`,
    );
  }
}
