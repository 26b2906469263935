import { Cursor } from '../../kit/cursor.js';
import type { Dissector } from '../../kit/dissector.js';
import { Decoder } from '../decoder.js';
import { Protocol, STRUCTURAL_FAULTS } from '../protocol.js';
import type { NamedType } from './type-catalog.js';

/** A dissector whose every message is one value of the type. Each delivery of bytes is a whole message. */
function valueDissector(type: NamedType): Dissector {
  const { name, findings, fields, isTrusted } = type.owner.dissector;
  return {
    name,
    findings,
    fields,
    isTrusted,
    byteOrder: type.byteOrder,
    probe: () => 'yes',
    frame: (head) => head.available,
    decode(r, message): void {
      message.type = type.shortName;
      message.oneway();
      message.info = type.read(r) ?? '';
    },
  };
}

/** The ways to find values of one type in bytes, and the protocol that then decodes them. */
export class ValueProtocol extends Protocol {
  private readonly type: NamedType;
  private readonly measurer: Decoder;
  private measured = 0;

  constructor(type: NamedType) {
    const { options, isOwn, findType } = type.owner;
    super(valueDissector(type), options, isOwn, findType);
    this.type = type;
    const measuring: Dissector = {
      ...this.dissector,
      decode: (r): void => {
        type.read(r);
        this.measured = r.position;
        r.raw.skip(r.remaining);
      },
    };
    this.measurer = new Decoder(measuring, { fields: 'none', info: false, objects: false }, this.isChecked, findType);
  }

  /**
   * The length of the value at `start`, or 0 if there is none without a fault of structure. A wrong hash is no such
   * fault. Unless `isLast`, more bytes may follow, so a type that reads to the end of its bytes has no value yet.
   */
  measure(buffer: Buffer, start: number, end: number, isLast: boolean): number {
    this.measured = 0;
    this.measurer.decode(buffer, start, end - start, end - start + (isLast ? 0 : 1), this.trialDraft('client'));
    return this.measurer.findings.some(({ kind }) => STRUCTURAL_FAULTS.has(kind.code)) ? 0 : this.measured;
  }

  /** Whether the bytes begin like such a value. Null if that takes more of them. */
  recognises(buffer: Buffer, start: number, end: number): boolean | null {
    const head = new Cursor(this.type.byteOrder, true).reset(buffer, start, end, Number.POSITIVE_INFINITY);
    let answer = false;
    try {
      answer = this.type.recognise?.(head) === true;
    } catch {
      // The bytes then go to the protocols, as they would without this type.
    }
    return head.needed > 0 ? null : answer;
  }
}
