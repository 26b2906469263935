import type { Field } from '../../../model/field.js';
import type { Message } from '../../../model/message.js';
import { EncodedText } from '../../files/encoded-text.js';
import type { Writer } from '../../files/writer.js';
import { findingRecord, recordStart } from '../../records/record.js';
import { buildNode, type NodeBuilder } from '../../records/tree.js';
import { CLOSE_OBJECT, NameWriter, OPEN_OBJECT, writeArray, writeJson, writeMembers } from './json-text.js';

/** Makes the writer of one member that follows another. */
function member<T>(
  name: string,
  writeValue: (out: Writer, value: T) => void = writeJson,
): (out: Writer, value: T) => void {
  const key = new EncodedText(`,"${name}":`);
  return (out, value) => {
    out.writeEncodedText(key);
    writeValue(out, value);
  };
}

const NODE_STARTS = new NameWriter('{"name":', '');
const JSON_BUILDER: NodeBuilder<Writer> = {
  key: member('key'),
  mask: member('mask'),
  value: member('value'),
  display: member('display'),
  offset: member('offset'),
  length: member('length'),
  source: member('source'),
  children: member('children', writeNodes),
};
const writeTree = member('tree', writeNodes);
const writeFindings = member('findings');

/** The JSON of `messageRecord`. The tree is most of it, and is written without building its objects. */
export function writeMessage(out: Writer, message: Message, withTree: boolean): void {
  out.byte(OPEN_OBJECT);
  writeMembers(out, recordStart(message));
  if (withTree) writeTree(out, message.fields);
  writeFindings(out, message.findings.map(findingRecord));
  out.byte(CLOSE_OBJECT);
}

function writeNodes(out: Writer, fields: readonly Field[]): void {
  writeArray(out, fields, writeNode);
}

function writeNode(out: Writer, field: Field): void {
  NODE_STARTS.write(out, field.name);
  buildNode(field, JSON_BUILDER, out);
  out.byte(CLOSE_OBJECT);
}
