// biome-ignore-all lint/suspicious/noControlCharactersInRegex: these patterns match bytes

/** How common protocols begin, in either direction. The patterns match the bytes read as Latin-1. */
const OPENINGS: readonly (readonly [name: string, pattern: RegExp])[] = [
  ['HTTP', /^((GET|HEAD|POST|PUT|DELETE|OPTIONS|PATCH|TRACE) (\/|\* |https?:)|CONNECT \S+:\d|HTTP\/1\.[01] \d{3})/],
  ['HTTP/2', /^PRI \* HTTP\/2/],
  ['SSH', /^SSH-\d\.\d+-/],
  ['TLS', /^\x16\x03[\0-\x04]..[\x01\x02]/s],
  ['SMTP or FTP', /^(220[ -][ -~]+(\r|$)|(EHLO|HELO) )/],
  ['Redis', /^(\*\d+\r\n\$\d+\r\n|PING\r\n)/],
  ['PostgreSQL', /^\0\0(\0\x08\x04\xd2\x16[/0]|..\0\x03\0[\0-\x02][a-z_]{4})/s],
  ['MySQL', /^.\0\0\0\n\d+\.\d+\./s],
  ['AMQP', /^AMQP[\0-\x03]/],
  ['MQTT', /^\x10.{1,4}\0(\x04MQTT|\x06MQIsdp)/s],
];

/** No pattern needs more. */
export const TELLING_BYTES = 64;

/** The name of the common protocol whose connections or messages begin with these bytes, if any. */
export function knownProtocolOf(bytes: Buffer, start = 0, end = bytes.length): string | null {
  const text = bytes.toString('latin1', start, Math.min(end, start + TELLING_BYTES));
  return OPENINGS.find(([, pattern]) => pattern.test(text))?.[0] ?? null;
}
