import {
  clip,
  type Dissector,
  type Draft,
  ERROR_RESPONSE,
  type FindingKind,
  type Reader,
  UNKNOWN_TYPE,
  type ValueType,
  type ValueTypes,
} from '../../../src/kit/index.js';
import { contentTypesOf } from '../compile/member.js';
import type { Plans } from '../compile/plans.js';
import { allMembers, membersIn, typesIn, type UserType } from '../description/model.js';
import { attempt } from '../parse/failure.js';
import type { Evaluate, Struct } from '../parse/struct.js';
import { docsOf, fieldsOf } from './fields.js';
import { frame } from './frame.js';
import { defaultInfo } from './info.js';
import { compileProbe } from './probe.js';
import { type Entry, readMessage } from './reading.js';
import { Recorder } from './recorder.js';
import { compileSide, entryOf, portsOf, SETTINGS, type Side } from './side.js';

const LONGEST_TYPE = 60;

/** Whether the connection has had the note that its lengths are assumed. */
interface State {
  isNoted: boolean;
}
type Message = Draft<State, unknown, unknown>;

/** The dissector of a file, whose imports are among the plans too. */
export function dissectorOf(file: UserType, plans: Plans): Dissector<State> {
  const settings = file.meta?.get('-binproto')?.allow(SETTINGS);
  const sides = { client: compileSide('client', file, plans), server: compileSide('server', file, plans) };
  const probes = { client: compileProbe(sides.client), server: compileProbe(sides.server) };
  const types = [...plans.keys()];
  const lengthAssumed: FindingKind = {
    code: `${file.name}.length_assumed`,
    severity: 'note',
    about: 'The description reads to the end of its bytes, so a message is taken to end with those that have come.',
  };
  const contentTypes = allMembers(types).flatMap(contentTypesOf);
  const placesOfUses = Object.fromEntries(contentTypes.map(({ value }) => [value.text, value.place]));
  return {
    name: file.name,
    title: file.meta?.get('title')?.prose,
    ports: portsOf(file),
    byteOrder: sides.client.byteOrder,
    pairing: settings?.get('key') ? 'key' : 'order',
    findings: [lengthAssumed],
    messageTypes: messageTypesOf(Object.values(sides), settings?.get('type') !== undefined),
    fields: () => fieldsOf(types),
    fieldDocs: docsOf(types),
    types: () => valueTypesOf(file, plans),
    uses: Object.keys(placesOfUses),
    placesOfUses,
    isTrusted: true,
    createState: () => ({ isNoted: false }),
    probe: probes.client || probes.server ? (head, { from }) => probes[from]?.(head) ?? 'maybe' : undefined,
    frame: (head, { from }) => frame(sides[from], head),
    decode: (r, message) => decode(r, message, sides[message.from], lengthAssumed),
  };
}

function messageTypesOf(sides: readonly Side[], isGiven: boolean): string[] | undefined {
  if (isGiven && sides.some(({ typeNames }) => !typeNames)) return undefined;
  return [
    ...new Set(sides.flatMap(({ typeNames, plan }) => (typeNames ? [...typeNames.values.keys()] : plan.type.name))),
  ];
}

function decode(r: Reader, message: Message, side: Side, lengthAssumed: FindingKind): void {
  const reading = readMessage(side, r.raw, false);
  const { struct } = reading;
  const isLengthAssumed = struct.io.wasMeasured;
  pair(message, side, struct);
  const type = evaluated(side.type, struct);
  const isUnknown = type !== undefined && side.typeNames?.values.has(type) === false;
  if (type && !isUnknown) message.type = clip(type, LONGEST_TYPE);
  if (isUnknown) r.report(UNKNOWN_TYPE, `the type ${type} is not in the enum ${side.typeNames?.name}`);
  if (isLengthAssumed && !message.state.isNoted) {
    message.state.isNoted = true;
    r.report(
      lengthAssumed,
      'the description gives no length, so each message is taken to end with the bytes that have come',
    );
  }
  const recorder = new Recorder(r, reading);
  message.info = () => evaluated(side.info, struct) ?? defaultInfo(struct, message.type, recorder.contentText);
  if (message.from === 'server' && evaluated(side.error, struct))
    r.report(ERROR_RESPONSE, 'the response reports an error');
  recorder.record();
}

/** A setting has no value for a message that is broken before the members that it needs. */
function evaluated<T>(setting: Evaluate<T> | undefined, struct: Struct): T | undefined {
  return setting && attempt(() => setting(struct));
}

function pair(message: Message, side: Side, struct: Struct): void {
  const key = evaluated(side.key, struct);
  if (evaluated(side.oneway, struct)) message.oneway();
  else if (message.from === 'client') message.request(key);
  else message.response(key, evaluated(side.more, struct));
}

/** The file by its id, and each of its types that needs no arguments as `id.type`. */
function valueTypesOf(file: UserType, plans: Plans): ValueTypes {
  const nameOf = (type: UserType): string => (type.outer ? `${nameOf(type.outer)}.${type.name}` : type.name);
  const types = typesIn(file).filter((type) => membersIn(type, 'parameter').length === 0);
  return Object.fromEntries(types.map((type) => [nameOf(type), valueTypeOf(entryOf(type, file, plans, type.node))]));
}

function valueTypeOf(entry: Entry): ValueType {
  const { node, meta, name } = entry.plan.type;
  return {
    about: clip(meta?.get('title')?.prose || node.get('doc')?.prose || `The type ${name} of ${node.place}`, 100),
    isObject: true,
    read(r: Reader): () => string {
      const reading = readMessage(entry, r.raw, false);
      const recorder = new Recorder(r, reading);
      recorder.record();
      return () => defaultInfo(reading.struct, '', recorder.contentText);
    },
  };
}
