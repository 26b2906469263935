import { InputError, reasonOf } from '../base/errors.js';
import { didYouMean } from '../base/suggest.js';
import type { Comparison } from '../kit/comparison.js';
import { checkFieldTypes, defineDissector } from '../kit/definition.js';
import type { Dissector } from '../kit/dissector.js';
import type { FieldTypes } from '../kit/field-types.js';
import { FieldNames } from '../kit/layout/layout.js';
import { FILLERS } from '../kit/tree-builder.js';
import type { ValueFormat } from '../kit/value-type.js';
import type { Side } from '../model/endpoint.js';
import { otherSide } from '../model/endpoint.js';
import type { FindingKind } from '../model/finding.js';
import { likelyClient, type Stream } from '../model/stream.js';
import type { Candidate } from './detect/candidate.js';
import { type GivenOptions, resolveOptions } from './options.js';
import { Protocol } from './protocol.js';
import { type NamedType, TypeCatalog } from './values/type-catalog.js';

export interface RegistrySettings {
  /** The user's own. */
  readonly dissectors?: readonly Dissector[];
  /** Decode every stream as this protocol. */
  readonly protocol?: string;
  /** Read the input as bare values of this type. */
  readonly as?: string;
  /** Decode the streams on a port as a protocol. */
  readonly ports?: Readonly<Record<number, string>>;
  /** By `protocol.option`. */
  readonly options?: GivenOptions;
}

function declaredFields({ dissector, options }: Protocol): FieldTypes | undefined {
  return dissector.fields?.(options);
}

/** The dissectors of a run, and which of them a stream may belong to. */
export class Registry {
  readonly protocols: readonly string[];
  readonly types: TypeCatalog;
  /** What `as` names. */
  readonly valueType: NamedType | undefined;
  private readonly all: Protocol[];
  private readonly everywhere: Protocol | undefined;
  /** The types whose fields and findings lie in a protocol's messages, beside its own. */
  private readonly used = new Map<Protocol, NamedType[]>();
  private readonly byPort = new Map<number, Protocol>();

  constructor(builtIn: readonly Dissector[], settings: RegistrySettings = {}, formats: readonly ValueFormat[] = []) {
    const own = (settings.dissectors ?? []).map(defineDissector);
    const dissectors = [...builtIn, ...own];
    const options = resolveOptions(dissectors, settings.options ?? {});
    const findType = (name: string): NamedType | undefined => this.types.lookUp(name);
    this.all = dissectors.map((each) => new Protocol(each, options.get(each), own.includes(each), findType));
    this.types = new TypeCatalog(this.all, formats);
    this.valueType = settings.as === undefined ? undefined : this.types.named(settings.as);
    // A format counts as a protocol only in a run that decodes its values.
    if (this.valueType && !this.all.includes(this.valueType.owner)) this.all.push(this.valueType.owner);
    this.protocols = this.all.map((protocol) => protocol.name);
    const twice = this.protocols.find((name, index) => this.protocols.indexOf(name) < index);
    if (twice) throw new InputError(`two dissectors are named "${twice}"; give yours another name`);
    for (const protocol of this.all) this.used.set(protocol, this.typesUsedBy(protocol));
    for (const { name } of own) this.checkFields(name);
    this.everywhere = settings.protocol === undefined ? undefined : this.named(settings.protocol);
    for (const [port, name] of Object.entries(settings.ports ?? {})) this.byPort.set(Number(port), this.named(name));
  }

  get dissectors(): Dissector[] {
    return this.all.map((protocol) => protocol.dissector);
  }

  /** Null if the protocol accepts any name. */
  fieldsOf(name: string): FieldTypes | null {
    const protocol = this.named(name);
    const { valueType } = this;
    const own = (valueType?.owner === protocol && valueType.fields?.()) || declaredFields(protocol);
    if (!own) return null;
    const names = new FieldNames();
    // An encoding that lists no names has its data in a field of its own name.
    const others = (this.used.get(protocol) ?? []).map(
      (type): FieldTypes => type.fields?.() ?? declaredFields(type.owner) ?? { [type.owner.name]: 'data' },
    );
    for (const fields of [own, ...others]) for (const [field, type] of Object.entries(fields)) names.add(field, type);
    return { ...FILLERS, ...names.types };
  }

  /** The kinds of finding that the dissectors declare, and those of the types that they use. */
  get findings(): FindingKind[] {
    const owners = [...this.used.values()].flat().map(({ owner }) => owner);
    return [...this.all, ...owners].flatMap(({ dissector }) => dissector.findings ?? []);
  }

  /** By protocol: what differs by nature between runs. Throws InputError. */
  comparisons(): Map<string, Comparison> {
    const declared = ({ dissector, options }: Protocol): Comparison => {
      try {
        return dissector.comparison?.(options) ?? {};
      } catch (error) {
        throw new InputError(`in the dissector "${dissector.name}", comparison failed: ${reasonOf(error)}`);
      }
    };
    return new Map(this.all.map((protocol) => [protocol.dissector.name, declared(protocol)]));
  }

  forcedOn({ endpoints, target }: Stream): Protocol | undefined {
    const onPort = endpoints && (this.byPort.get(endpoints[1].port) ?? this.byPort.get(endpoints[0].port));
    return (target && this.byPort.get(target.port)) ?? onPort ?? this.everywhere;
  }

  /** Whether the user has reason to expect this stream decoded. */
  expects(stream: Stream): boolean {
    return this.candidatesFor(stream).some((candidate) => candidate.hinted);
  }

  /** The ways to read the stream, the likeliest first. */
  candidatesFor(stream: Stream): Candidate[] {
    const likely = likelyClient(stream);
    const clients: Side[] = stream.client === null ? [likely, otherSide(likely)] : [stream.client];
    const serverPort = (client: Side): number => stream.endpoints?.[otherSide(client)].port ?? -1;
    const usesPort = ({ dissector }: Protocol, client: Side): boolean =>
      dissector.ports?.some((port) => port === serverPort(client) || port === stream.target?.port) === true;
    const forced = this.forcedOn(stream);
    if (forced) {
      const told = clients.filter((client) => this.byPort.has(serverPort(client)) || usesPort(forced, client));
      return (told.length === 1 ? told : clients).map((client) => ({ protocol: forced, client, hinted: true }));
    }
    const candidates: Candidate[] = [];
    for (const protocol of this.all) {
      for (const client of clients) {
        const hinted = usesPort(protocol, client);
        candidates[hinted ? 'unshift' : 'push']({ protocol, client, hinted });
      }
    }
    return candidates;
  }

  private typesUsedBy({ name, dissector }: Protocol): NamedType[] {
    return (dissector.uses ?? []).map((type) => {
      try {
        return this.types.named(type);
      } catch (error) {
        throw new InputError(`${dissector.placesOfUses?.[type] ?? `in the dissector "${name}"`}: ${reasonOf(error)}`);
      }
    });
  }

  private checkFields(name: string): void {
    const { dissector, options } = this.named(name);
    try {
      if (dissector.fields) checkFieldTypes(dissector.fields(options));
    } catch (error) {
      throw new InputError(`in the dissector "${name}", fields failed: ${reasonOf(error)}`);
    }
  }

  /** Throws InputError. */
  named(name: string): Protocol {
    const protocol = this.all.find((each) => each.name === name.toLowerCase());
    if (protocol) return protocol;
    throw new InputError(
      `unknown protocol "${name}"${didYouMean(name, this.protocols)}\nKnown: ${this.protocols.join(', ')}`,
    );
  }
}
