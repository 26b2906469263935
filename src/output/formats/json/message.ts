import { type Field, NO_OFFSET } from '../../../model/field.js';
import type { Message } from '../../../model/message.js';
import { EncodedText } from '../../files/encoded-text.js';
import type { Writer } from '../../files/writer.js';
import { findingRecord, messageHead } from '../../records/record.js';
import { plainScalar } from '../../records/values.js';
import { abridged } from '../../text/long-values.js';
import { CLOSE_OBJECT, NameWriter, OPEN_OBJECT, writeArray, writeJson, writeMembers } from './json-text.js';

const key = (name: string): EncodedText => new EncodedText(`,"${name}":`);
const TREE = key('tree');
const FINDINGS = key('findings');
const VALUE = key('value');
const DISPLAY = key('display');
const OFFSET = key('offset');
const LENGTH = key('length');
const SOURCE = key('source');
const CHILDREN = key('children');
const OPENINGS = new NameWriter('{"name":', '');

/** The JSON of `messageRecord`. The tree is most of it, and is written straight from the fields. */
export function writeMessage(out: Writer, message: Message, withTree: boolean): void {
  out.byte(OPEN_OBJECT);
  writeMembers(out, messageHead(message));
  if (withTree) {
    out.phrase(TREE);
    writeArray(out, message.fields, writeNode);
  }
  out.phrase(FINDINGS);
  writeJson(out, message.findings.map(findingRecord));
  out.byte(CLOSE_OBJECT);
}

function writeNode(out: Writer, field: Field): void {
  OPENINGS.write(out, field.name);
  const beginning = abridged(field);
  const display = field.display ?? beginning;
  if (beginning === null && field.value !== undefined) writeMember(out, VALUE, plainScalar(field.value));
  if (display !== null) writeMember(out, DISPLAY, display);
  if (field.offset !== NO_OFFSET) {
    writeMember(out, OFFSET, field.offset);
    writeMember(out, LENGTH, field.length);
  }
  if (field.source) writeMember(out, SOURCE, field.source.name);
  if (field.children?.length) {
    out.phrase(CHILDREN);
    writeArray(out, field.children, writeNode);
  }
  out.byte(CLOSE_OBJECT);
}

function writeMember(out: Writer, name: EncodedText, value: unknown): void {
  out.phrase(name);
  writeJson(out, value);
}
