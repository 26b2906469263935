import type { FindingKind } from '../../src/kit/index.js';

export const REPLY_MISMATCH: FindingKind = {
  code: 'tangence.reply_mismatch',
  severity: 'note',
  about:
    'A response is not of the type that the oldest open request calls for, or INITED has a version that was not offered.',
};

export const WRONG_SENDER: FindingKind = {
  code: 'tangence.wrong_sender',
  severity: 'note',
  about: 'A client sent a message that only servers send, or the reverse.',
};

export const UNKNOWN_OBJECT: FindingKind = {
  code: 'tangence.unknown_object',
  severity: 'note',
  about: 'A client names an object or a cursor that it was never sent, or that was destroyed.',
};

export const UNKNOWN_MEMBER: FindingKind = {
  code: 'tangence.unknown_member',
  severity: 'note',
  about: "A client names a member that the object's class lacks, or an element or cursor that the property lacks.",
};

export const SIGNATURE_MISMATCH: FindingKind = {
  code: 'tangence.signature_mismatch',
  severity: 'warning',
  about: 'Arguments, a result or a value are not of the number or the types that the class declares.',
};

export const UNSOLICITED: FindingKind = {
  code: 'tangence.unsolicited',
  severity: 'warning',
  about: 'A server sends an event or an update that nobody asked for, or speaks of an object that the client lacks.',
};

export const FINDINGS = [REPLY_MISMATCH, WRONG_SENDER, UNKNOWN_OBJECT, UNKNOWN_MEMBER, SIGNATURE_MISMATCH, UNSOLICITED];
