// Judges a request by the classes, objects and subscriptions that its connection has shown. Each check says only what
// the capture proves, so most are silent after a loss or a late start.

import { didYouMean, type Peer, plural, quote, type Reader } from '../../src/kit/index.js';
import type { Connection } from './connection.js';
import { type MemberKind, membersOf } from './definitions.js';
import { SIGNATURE_MISMATCH, UNKNOWN_MEMBER, UNKNOWN_OBJECT, UNSOLICITED } from './findings.js';
import type { Integer } from './leader.js';
import { findDeclaration, type Lineage } from './lineage.js';
import type { Instance, Member } from './objects.js';
import { nameText, shortName } from './preview.js';
import { NAME_BYTES } from './protocol.js';

/** The message that is being read. */
interface Context {
  readonly r: Reader;
  readonly connection: Connection;
  readonly from: Peer;
}

const KINDS: Readonly<Record<MemberKind, string>> = { method: 'a method', event: 'an event', property: 'a property' };
/** A class with more members gets no suggestion, so that the work on one message is bounded. */
const MAX_SUGGESTED = 200;

/** Every object has this event from `Tangence.Object`, which is never sent. */
function isDestroyEvent(kind: MemberKind, name: string): boolean {
  return kind === 'event' && name === 'destroy';
}

/** While an earlier request is unanswered, its reply may bring the object or the cursor that this one names. */
function knowsAllIds({ connection, from }: Context): boolean {
  return connection.hasFullHistory && (from === 'server' || connection.openClientRequests <= 1);
}

/** Whether the class of the object is certain, and with it what the sender had to go by. */
export function canCheck({ from }: Context, object: Instance, lineage: Lineage): boolean {
  return lineage.isCheckable && !object.isDestroyed && (from === 'server' || !object.isAmbiguous);
}

/** A client may name only an object that it holds, as a target or as a value. */
export function checkClientHolds(context: Context, { id }: Instance, field: string): void {
  const { r, connection } = context;
  if (connection.objects.get(id)) return;
  const released = connection.releasedObject(id);
  if (released) r.report(UNKNOWN_OBJECT, `${released} was destroyed, and the client has acknowledged that`, field);
  else if (knowsAllIds(context)) r.report(UNKNOWN_OBJECT, `the client holds no object ${id}`, field);
}

export function checkCursor(context: Context, id: Integer): void {
  if (!knowsAllIds(context) || context.connection.cursors.get(id)) return;
  context.r.report(UNKNOWN_OBJECT, `cursor ${id} is not open`, 'cursor_id');
}

/** Reports a member that the lineage does not declare. A client ignores such a message, and a server refuses it. */
export function reportUnknownMember(
  context: Context,
  { object, name }: Member,
  kind: MemberKind,
  lineage: Lineage,
): void {
  // A name that was cut short or is not UTF-8 cannot be looked up.
  if (isDestroyEvent(kind, name) || name.includes('\ufffd') || Buffer.byteLength(name) > NAME_BYTES - 4) return;
  const otherKind = (Object.keys(KINDS) as MemberKind[]).find((each) => findDeclaration(lineage, each, name));
  const members = lineage.definitions.map((definition) => membersOf(definition, kind));
  const count = members.reduce((sum, { size }) => sum + size, 0);
  const names = count > MAX_SUGGESTED ? [] : members.flatMap((each) => [...each.keys()]);
  const hint = otherKind ? `; that is ${KINDS[otherKind]}` : didYouMean(name, names.map(nameText));
  const text = `${shortName(object.className ?? '')} has no ${kind} ${quote(name)}${hint}`;
  context.r.report(context.from === 'client' ? UNKNOWN_MEMBER : UNSOLICITED, text, kind);
}

/** A change, or a request for an element or a cursor, must suit the property's dimension. Returns false if it fails. */
export function checkDimension(context: Context, member: Member, suitable: readonly string[], action: string): boolean {
  const dimension = member.declaration?.dimension;
  if (dimension === undefined || suitable.includes(dimension)) return true;
  const kind = context.from === 'client' ? UNKNOWN_MEMBER : SIGNATURE_MISMATCH;
  context.r.report(
    kind,
    `${member} is declared as ${member.declaration?.signature}, which has no ${action}`,
    'property',
  );
  return false;
}

export function checkArgumentCount({ r }: Context, member: Member, count: number): void {
  const types = member.declaration?.argumentTypes;
  if (!types || types.length === count) return;
  const declared = `${plural(types.length, 'argument')}, as ${member.declaration?.signature}`;
  const outcome = count > types.length ? '; the receiver ignores the rest' : '';
  r.report(SIGNATURE_MISMATCH, `${member} takes ${declared}, but has ${count}${outcome}`, 'arguments');
}

/** An EVENT needs a subscription, and an UPDATE a watch or a smashed property. */
export function checkSolicited(context: Context, member: Member, kind: 'event' | 'property'): void {
  const { r, connection } = context;
  const { object, declaration } = member;
  if (context.from !== 'server' || isDestroyEvent(kind, member.name) || !checkServerHolds(context, object)) return;
  const subscription = declaration?.isSmashed ? undefined : connection.subscription(object, declaration);
  if (!subscription || subscription.pending + subscription.confirmed > 0) return;
  r.report(UNSOLICITED, `the client ${kind === 'event' ? 'is not subscribed to' : 'does not watch'} ${member}`, kind);
  // One finding stands for all that follow.
  subscription.confirmed = 1;
}

/** A server may speak only of an object that it has sent. Returns whether the capture shows that it has. */
export function checkServerHolds(context: Context, object: Instance): boolean {
  const { r, connection } = context;
  if (!knowsAllIds(context)) return false;
  if (connection.objects.get(object.id) && !object.isDestroyed) return true;
  const gone = object.isDestroyed ? object : connection.releasedObject(object.id);
  const text = gone ? `the server has already destroyed ${gone}` : `the client holds no object ${object.id}`;
  r.report(UNSOLICITED, text, 'object_id');
  return false;
}
