import type { Dissector } from '../../kit/dissector.js';
import type { FieldTypes } from '../../kit/field-types.js';
import type { Redaction } from '../../kit/redaction.js';
import { FILLERS } from '../../kit/tree-builder.js';
import type { Scalar } from '../../model/field.js';
import { varyingNames } from '../../query/filter/scope.js';
import { UndeclaredWords } from './undeclared-words.js';

/** The last word of the name of a number that is structure. A `code` may be a secret, and Kaitai puts the word first. */
const STRUCTURE =
  /(?:^|_)(?:id|len|length|size|count|index|offset|type|kind|tag|flags?|version|major|minor|revision|status|magic|seq|sequence)$|^(?:(?:error|status|op)_?)?code$|^(?:len|ofs)_/;
/** The names that the kit's encodings give to the top of their data, and to parts of it. */
const ENCODINGS = new Set(['json', 'msgpack', 'protobuf']);
const ENCODING_PARTS = new Set(['ext', 'data', 'key']);
/** An array's item, or a small tag. A longer number may be an account's. */
const POSITION = /^(?:\[\d+\]|\d{1,3})$/;

/** The allow-list of one protocol: which names and values are not content. */
export class Policy {
  readonly declared: Redaction | undefined;
  /** Its message types, and the names and texts that its fields are known to take. */
  readonly words: Set<string>;
  /** Finds all the parts of its own Info that carry over. */
  readonly verdicts: RegExp | undefined;
  private readonly types: FieldTypes | null;
  private readonly messageTypes: ReadonlySet<string> | null;
  private readonly kept: ReadonlySet<string>;
  private readonly keptValues: ReadonlyMap<string, readonly string[]>;
  private readonly undeclared: UndeclaredWords | null;

  constructor({ redaction, messageTypes: listed }: Partial<Dissector>, types: FieldTypes | null) {
    // Anything but an array is a helper of the dissector's own.
    const messageTypes: readonly string[] | undefined = Array.isArray(listed) ? listed : undefined;
    this.declared = redaction;
    this.verdicts =
      redaction?.verdicts && new RegExp(redaction.verdicts, `${redaction.verdicts.flags.replace(/[gy]/g, '')}g`);
    this.types = types;
    this.messageTypes = messageTypes ? new Set(messageTypes) : null;
    this.kept = new Set(redaction?.keep);
    this.keptValues = new Map(Object.entries(redaction?.keepValues ?? {}));
    this.undeclared = types && messageTypes ? null : new UndeclaredWords();
    const enumNames = Object.values(types ?? {}).flatMap(namesOf);
    this.words = new Set([...(messageTypes ?? []), ...enumNames, ...[...this.keptValues.values()].flat()]);
  }

  /** Whether its verdicts on names depend on the messages before. */
  get learns(): boolean {
    return this.undeclared !== null;
  }

  /** Whether what lies below a field of this name is a payload, whose keys and values are all content. */
  holdsPayload(name: string): boolean {
    return ENCODINGS.has(name) || this.typeOf(name) === 'data';
  }

  /** `bytes` are those that the name might have been read from, or null if they are no longer at hand. */
  keepsName(name: string, inPayload: boolean, bytes: Uint8Array | null): boolean {
    if (this.typeOf(name) !== undefined || POSITION.test(name) || Object.hasOwn(FILLERS, name)) return true;
    if (ENCODINGS.has(name) || ENCODING_PARTS.has(name) || this.kept.has(name) || this.keptValues.has(name))
      return true;
    return !inPayload && !this.types && this.undeclared?.isOwn(name, bytes) === true;
  }

  keepsType(type: string, bytes: Uint8Array | null): boolean {
    if (type === 'UNKNOWN') return true;
    return this.messageTypes ? this.messageTypes.has(type) : this.undeclared?.isOwn(type, bytes) === true;
  }

  /** A table of names may have been filled from the traffic. */
  keepsEnumName(name: string, bytes: Uint8Array): boolean {
    return this.declared !== undefined || this.words.has(name) || this.undeclared?.isOwn(name, bytes) === true;
  }

  /** For a value that has no name from an enum. `isStructure` says that its field is framing or an enum. */
  keepsValue(name: string, value: Scalar, inPayload: boolean, isStructure: boolean): boolean {
    if (value === null || value === '' || (value instanceof Uint8Array && value.length === 0)) return true;
    if (typeof value === 'string' && this.keptValues.get(name)?.includes(value)) return true;
    if (inPayload) return false;
    if (this.kept.has(name)) return true;
    if (typeof value === 'string' || typeof value === 'object') return false;
    if (typeof value === 'number' && !Number.isInteger(value)) return false;
    return isStructure || this.typeOf(name) === 'boolean' || STRUCTURE.test(snakeCase(name));
  }

  isEnumName(name: string, value: string): boolean {
    return namesOf(this.typeOf(name)).includes(value);
  }

  isInteger(name: string): boolean {
    return this.typeOf(name) === 'integer';
  }

  /** Learns of a text that is content, since a later message may use it as a name. */
  withheld(text: string): void {
    this.undeclared?.addContent(text);
  }

  private typeOf(name: string): FieldTypes[string] | undefined {
    return this.types && Object.hasOwn(this.types, name) ? this.types[name] : undefined;
  }
}

function namesOf(type: FieldTypes[string] | undefined): string[] {
  return typeof type === 'object' ? (varyingNames(type) ?? Object.values(type)) : [];
}

function snakeCase(name: string): string {
  return name.replace(/(?<=[a-z])(?=[A-Z])|[ .-]/g, '_').toLowerCase();
}
