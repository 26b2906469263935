import {
  FieldNames,
  type FieldTypes,
  type Group,
  hex,
  plural,
  type Reader,
  type ValueType,
} from '../../src/kit/index.js';
import { declareCommand, type Message } from './command.js';
import { type CasperOptions, Context } from './context.js';
import { withCommas } from './display.js';
import { BARE_VALUES, type ValueName } from './layouts/bare.js';
import { clTypeNamed } from './layouts/cl-type-name.js';
import { decodePrereleaseRequest, decodePrereleaseResponse } from './prerelease.js';
import { isPrerelease } from './probe.js';
import { decodeRequest } from './request.js';
import { declareResponse, decodeResponse } from './response.js';
import { declareAnnotations } from './verify/annotations.js';

/** What `isPrerelease` may read. */
const PRERELEASE_PROBE_BYTES = 16;

export function decode(r: Reader, message: Message): void {
  const { from } = message;
  const prerelease = r.raw.available >= PRERELEASE_PROBE_BYTES && isPrerelease(r.raw, from);
  if (from === 'client') (prerelease ? decodePrereleaseRequest : decodeRequest)(r, message);
  else (prerelease ? decodePrereleaseResponse : decodeResponse)(r, message);
}

export function fields(): FieldTypes {
  const names = new FieldNames();
  declareCommand(names);
  declareResponse(names);
  declareAnnotations(names);
  for (const layout of Object.values(BARE_VALUES)) layout.declareMembers(names);
  return names.types;
}

/** A bare value has no request to be held to, so its Info gives in full the hash or the root that it leads to. */
export function readValue(r: Reader, name: ValueName, options: CasperOptions): () => string {
  const cx = new Context(options);
  const layout: Group = BARE_VALUES[name];
  const value = layout.fill(r, cx);
  const { computedHash, proofs } = cx;
  const verdict =
    proofs && cx.failedChecks === 0 ? `${plural(proofs.count, 'proof')} to the root ${proofs.root}` : cx.verdict;
  return () => withCommas(layout.show(value), computedHash && `hash ${hex(computedHash)}`, verdict);
}

/** Reads the bytes of a CLValue whose type has this name. Throws an Error if it is no type's name. */
export function clValueReader(typeName: string, options: CasperOptions): ValueType['read'] {
  const { layout } = clTypeNamed(typeName);
  return (r) => {
    const value = layout.read(r, 'parsed', new Context(options), r.position);
    return () => layout.show(value);
  };
}
