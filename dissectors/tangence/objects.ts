import type { Declaration } from './definitions.js';
import type { Integer } from './leader.js';
import { nameText, shortName } from './preview.js';

/** How often the client has subscribed to an event, or watched a property. */
export interface Subscription {
  /** Unanswered requests count too, because a server may send the first event before it confirms. */
  pending: number;
  confirmed: number;
}

/** An object for as long as it holds its id. */
export class Instance {
  readonly id: Integer;
  readonly className: string | undefined;
  /** The server has sent its DESTROY. */
  isDestroyed = false;
  /** It took the id of an object whose DESTROY was still unanswered, so the client may mean either. */
  isAmbiguous = false;
  subscriptions: Map<Declaration, Subscription> | null = null;
  private text: string | undefined = undefined;

  constructor(id: Integer, className: string | undefined) {
    this.id = id;
    this.className = className;
  }

  toString(): string {
    this.text ??= `${this.className === undefined ? 'object' : shortName(this.className)}#${this.id}`;
    return this.text;
  }
}

/** A method, event or property of an object. */
export class Member {
  readonly object: Instance;
  readonly name: string;
  /** It is undefined unless messages can be checked against it. */
  readonly declaration: Declaration | undefined;
  /** What follows the object in Info. */
  readonly selector: string;

  constructor(object: Instance, name: string, declaration: Declaration | undefined) {
    this.object = object;
    this.name = name;
    this.declaration = declaration;
    this.selector = `.${nameText(name)}`;
  }

  toString(): string {
    return this.object.toString() + this.selector;
  }
}
