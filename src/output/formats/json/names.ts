import { EncodedText } from '../../files/encoded-text.js';
import { jsonText } from './json-text.js';

const MOST_NAMES = 4096;
const LONGEST_NAME = 80;

/** A field's name, ready to be copied into JSON. */
export class Name {
  readonly text: string;
  /** `"name":` */
  readonly key: EncodedText;
  /** `{"name":"name"` */
  readonly nodeStart: EncodedText;
  /** JavaScript may put such a key before the others. */
  readonly beginsWithDigit: boolean;
  /** The name that was asked for after this one, the last time. */
  next: Name | undefined = undefined;
  /** The number of the last object that had this key, which shows a key that comes twice. */
  lastObject = 0;

  constructor(text: string) {
    this.text = text;
    this.key = new EncodedText(`${jsonText(text)}:`);
    this.nodeStart = new EncodedText(`{"name":${jsonText(text)}`);
    this.beginsWithDigit = /^\d/.test(text);
  }
}

const names = new Map<string, Name>();
let previous = new Name('');

/** Captured data can hold any number of names, so past a limit this gives nothing. */
export function nameOf(text: string): Name | undefined {
  // Fields mostly come in the same order, and one comparison is quicker than a search.
  const name = previous.next?.text === text ? previous.next : find(text);
  if (name === undefined) return undefined;
  if (previous.next !== name) previous.next = name;
  previous = name;
  return name;
}

function find(text: string): Name | undefined {
  let name = names.get(text);
  if (name === undefined && text.length <= LONGEST_NAME && names.size < MOST_NAMES) {
    name = new Name(text);
    names.set(text, name);
  }
  return name;
}
