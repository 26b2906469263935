import { didYouMean } from '../../../src/kit/index.js';

/** A mistake in a description. Its message begins with the file and the line. */
export class Mistake extends Error {}

type Content = string | readonly Node[] | ReadonlyMap<string, Entry>;

export interface Entry {
  readonly key: Node;
  readonly value: Node;
}

const FLAGS = new Map(Object.entries({ true: true, yes: true, on: true, false: false, no: false, off: false }));

/** A part of a YAML file that knows its line. Every scalar is text, since the expression language has its own literals. */
export class Node {
  /** `FILE:LINE`. */
  readonly place: string;
  /** The key that it stands under. */
  readonly name: string;
  private readonly content: Content;

  constructor(place: string, name: string, content: Content) {
    this.place = place;
    this.name = name;
    this.content = content;
  }

  get isList(): boolean {
    return Array.isArray(this.content);
  }

  get isMap(): boolean {
    return this.content instanceof Map;
  }

  get text(): string {
    if (typeof this.content !== 'string')
      this.fail(`${this.name} must be one value, not a ${this.isMap ? 'map' : 'list'}`);
    return this.content || this.fail(`${this.name} has no value`);
  }

  /** Text for people, where nothing is a mistake. */
  get prose(): string {
    return typeof this.content === 'string' ? this.content.replace(/\s+/g, ' ').trim() : '';
  }

  get flag(): boolean {
    return FLAGS.get(this.text.toLowerCase()) ?? this.fail(`${this.name} must be true or false`);
  }

  get items(): readonly Node[] {
    return Array.isArray(this.content) ? this.content : this.fail(`${this.name} must be a list`);
  }

  get entries(): Entry[] {
    return [...this.map.values()];
  }

  get(key: string): Node | undefined {
    return this.map.get(key)?.value;
  }

  require(key: string): Node {
    return this.get(key) ?? this.fail(`${this.name} needs the key ${key}`);
  }

  /** Checks the keys of a map. Kaitai leaves those that start with a dash to other tools. */
  allow(keys: readonly string[]): this {
    for (const [name, { key }] of this.map) {
      const isForeign = name.startsWith('-') && !name.startsWith('-binproto');
      if (!isForeign && !keys.includes(name)) key.fail(`the key ${name} is not known here${didYouMean(name, keys)}`);
    }
    return this;
  }

  /** The value that this text stands for. */
  choice<T>(choices: Readonly<Record<string, T>>): T {
    if (Object.hasOwn(choices, this.text)) return choices[this.text];
    return this.fail(`${this.name} is "${this.text}", but must be one of ${Object.keys(choices).join(', ')}`);
  }

  fail(problem: string): never {
    throw new Mistake(`${this.place}: ${problem}`);
  }

  private get map(): ReadonlyMap<string, Entry> {
    return this.content instanceof Map ? this.content : this.fail(`${this.name} must be a map of keys and values`);
  }
}
