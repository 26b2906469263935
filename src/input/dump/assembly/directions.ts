/** Which way bytes went: `out` is from the client, or from whoever wrote the log. */
export interface Direction {
  readonly out: boolean;
  /** Whether `out` is known to be the client's direction. */
  readonly certain: boolean;
}

const RIGHT = '[-=]{0,8}>{1,8}|[→⇒]';
const LEFT = '<{1,8}[-=]{0,8}|[←⇐]';
const ROLE = 'client|server|cli|srv|c|s';
const BETWEEN_ROLES = new RegExp(`\\b(${ROLE}) ?(?:${RIGHT}|(${LEFT})|2|-?to-?) ?(?:${ROLE})\\b`, 'i');
const INITIAL = /(?:^|\s)\[?([CS])[:>\]]\s*$/i;
const ARROW = new RegExp(`(?:^|[\\s\\[(])(?:(${RIGHT})|${LEFT})(?=[\\s\\]):]|$)`);
const SENT = /(?<![a-z])(?:sen[dt]|sending|tx|writ(?:e|ing|ten)|wrote|out(?:going|bound)?)(?![a-z])/i;
const RECEIVED = /(?<![a-z])(?:recv|rcvd?|receiv(?:ed?|ing)|rx|read(?:ing)?|got|in(?:coming|bound|(?! \w)))(?![a-z])/i;
const CLIENT = /(?<![a-z])(?:client|req(?:uest)?)(?![a-z_])/i;
const SERVER = /(?<![a-z])(?:server|res(?:p(?:onse)?)?|reply)(?![a-z_])/i;
const TOWARDS = /\b(?:(to)|from) (?:the )?(?:(client)|server)\b/i;

/** True for the first pattern alone, false for the second alone. */
function either(text: string, first: RegExp, second: RegExp): boolean | undefined {
  const found = first.test(text);
  return found === second.test(text) ? undefined : found;
}

/** What a title, or the text before the bytes on a line, says of their direction. */
export function directionOf(text: string): Direction | undefined {
  const roles = BETWEEN_ROLES.exec(text);
  if (roles) return { out: /^c/i.test(roles[1]) === (roles[2] === undefined), certain: true };
  const initial = INITIAL.exec(text);
  if (initial) return { out: initial[1].toUpperCase() === 'C', certain: true };
  const sent = either(text, SENT, RECEIVED);
  if (sent !== undefined) return { out: sent, certain: false };
  const arrow = ARROW.exec(text);
  if (arrow) return { out: arrow[1] !== undefined, certain: true };
  const towards = TOWARDS.exec(text);
  const out = towards ? (towards[1] === undefined) === (towards[2] !== undefined) : either(text, CLIENT, SERVER);
  return out === undefined ? undefined : { out, certain: false };
}

const ONLY_A_DIRECTION =
  /^(?:[^a-z]|(?:client|server|request|response|reply|sen[dt]|recv|received|to|from|bytes|[cs]|[rt]x)\b)*$/i;

/** Comments are free prose, so one counts only if it names a direction and nothing else. */
export function directionOfComment(text: string): Direction | undefined {
  const words = text.replace(/^[\s#/*;]+|\*\/\s*$/g, '');
  return ONLY_A_DIRECTION.test(words) ? directionOf(words) : undefined;
}
