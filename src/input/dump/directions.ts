/** Which way bytes went: `out` is from the client, or from whoever wrote the log. */
export interface Direction {
  readonly out: boolean;
  /** `roles` names the client for certain, and `arrow` by custom. `name` is the word client or server alone. */
  readonly by: 'roles' | 'arrow' | 'verb' | 'noun' | 'name';
}

const RIGHT = '[-=]{0,8}>{1,8}|[→⇒»]|&gt;';
const LEFT = '<{1,8}[-=]{0,8}|[←⇐«]|&lt;';
const ROLE = 'client|server|cli|srv|c|s';
const BETWEEN_ROLES = new RegExp(`\\b(${ROLE}) ?(?:${RIGHT}|(${LEFT})|2|-?to-?) ?(?:${ROLE})\\b`, 'i');
const INITIAL = /(?:^|\s)\[?([CS])[:>\]]\s*$/i;
/** PHP prints an array's items as `[1] => 8`. */
const ARROW = new RegExp(`(?:^|[\\s\\[(])(?!(?<=\\[\\d+\\] )=> )(?:(${RIGHT})|${LEFT})(?=[\\s\\]):]|$)`);
/** The plainest words count at the end of a name too, as in `onDataSent`. `http-outgoing-0` names a connection. */
const SENT =
  /(?:send|(?<!ab|as|con|re)sent|(?<![a-z])(?:sending|tx|transmit(?:ted)?|writ(?:e|ing|ten)|wrote|egress|out(?:going(?!-\d)|bound)?))(?![a-z])/i;
const RECEIVED =
  /(?:recv|received?|(?<![a-z])(?:rcvd?|receiving|rx|read(?:ing)?|got|ingress|in(?:coming|bound|(?! \w))))(?![a-z])/i;
const REQUEST = /(?<![a-z])req(?:uest)?(?![a-z_])/i;
const RESPONSE = /(?<![a-z])(?:res(?:p(?:onse)?)?|reply)(?![a-z_])/i;
const CLIENT = /(?<![a-z])client(?![a-z_])/i;
const SERVER = /(?<![a-z])server(?![a-z_])/i;
/** `client=10.0.0.1` and `sent=12` give no direction. */
const NUMERIC_FIELD = /\b\w{1,20}=\[?[\d:]+/g;
const TOWARDS = /\b(?:(to)|from) (?:the )?(?:(client)|server)\b/i;

/** True for the first pattern alone, false for the second alone. */
function either(text: string, first: RegExp, second: RegExp): boolean | undefined {
  const found = first.test(text);
  return found === second.test(text) ? undefined : found;
}

/** What a title, or the text before the bytes on a line, says of their direction. */
export function directionOf(whole: string): Direction | undefined {
  const text = whole.includes('=') ? whole.replace(NUMERIC_FIELD, '') : whole;
  const roles = BETWEEN_ROLES.exec(text);
  if (roles) return { out: /^c/i.test(roles[1]) === (roles[2] === undefined), by: 'roles' };
  const initial = INITIAL.exec(text);
  if (initial) return { out: initial[1].toUpperCase() === 'C', by: 'roles' };
  const sent = either(text, SENT, RECEIVED);
  if (sent !== undefined) return { out: sent, by: 'verb' };
  const right = pointsRight(text);
  if (right !== undefined) return { out: right, by: 'arrow' };
  const towards = TOWARDS.exec(text);
  const out = towards ? (towards[1] === undefined) === (towards[2] !== undefined) : either(text, REQUEST, RESPONSE);
  if (out !== undefined) return { out, by: 'noun' };
  const client = either(text, CLIENT, SERVER);
  return client === undefined ? undefined : { out: client, by: 'name' };
}

export function pointsRight(text: string): boolean | undefined {
  const arrow = ARROW.exec(text);
  return arrow ? arrow[1] !== undefined : undefined;
}

const DIRECTION_WORDS =
  /^(?:[^a-z]|(?:client|server|request|response|reply|sen[dt]|recv|received|to|from|bytes|[cs]|c2s|s2c|[rt]x|(?:in|out)(?:bound)?|incoming|outgoing)\b)*$/i;

export function isOnlyDirection(text: string): boolean {
  return DIRECTION_WORDS.test(text) && directionOf(text) !== undefined;
}

/** Comments and remarks are free prose, so one counts only if it names a direction and nothing else. */
export function directionOfRemark(text: string): Direction | undefined {
  const words = text.replace(/^[\s#/*;]+|\*\/\s*$/g, '');
  return isOnlyDirection(words) ? directionOf(words) : undefined;
}
