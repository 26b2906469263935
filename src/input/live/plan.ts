import { isatty } from 'node:tty';
import { InputError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { parseRoutes } from '../relay/routes.js';
import type { LiveOptions } from './options.js';
import type { Plan, Recording } from './protocol.js';

function refuse(text: string): never {
  throw new InputError(text);
}

/** Checks the options, and makes the recorder's plan of them. Throws InputError. */
export function planOf(options: LiveOptions & { readonly maxPackets?: number }, hasInputs: boolean): Plan {
  const { command = [], commandOutput = 'stdout' } = options;
  const recording = recordingOf(options);
  if (hasInputs) {
    const pipe = 'A capture made elsewhere can be piped in: ssh HOST tcpdump -U -w - | binproto-dissect';
    refuse(`--relay and -i take the place of input files; a command goes after --.\n${pipe}`);
  }
  if (recording.kind !== 'capture' && options.maxPackets !== undefined)
    refuse('-c counts packets, and a relay has none');
  if (command[0] === '') refuse('the command after -- is empty');
  if (recording.kind === 'stdio' && command.length === 0) refuse('--relay stdio needs a command: -- COMMAND');
  // The program that we stand in for, such as ssh, may ask for a password though its standard input is a pipe.
  const atTerminal = isatty(0) || (recording.kind === 'stdio' && isatty(2));
  const sharesTerminal = atTerminal || process.platform === 'win32';
  return { recording, command, commandOutput, sharesTerminal, spoolBytes: LIMITS.relaySpoolBytes };
}

function recordingOf(options: LiveOptions): Recording {
  const { relay = [], relayCert: cert, relayKey: key, relayCa: ca, captureInterface, captureFilter } = options;
  const isStdio = relay.includes('stdio');
  if (isStdio && relay.length > 1) refuse('--relay stdio cannot be combined with another --relay');
  const routes = isStdio ? [] : parseRoutes(relay);
  const listensWithTls = routes.some(({ listen }) => listen.tls);
  if (listensWithTls && cert === undefined) refuse('a tls: listener needs --relay-cert FILE and --relay-key FILE');
  if (!listensWithTls && (cert ?? key) !== undefined)
    refuse('--relay-cert and --relay-key are for a listener such as --relay tls:127.0.0.1:19009=TARGET');
  if (ca !== undefined && !routes.some(({ target }) => target.tls))
    refuse('--relay-ca is for a target such as --relay LISTEN=tls:HOST:PORT');
  if (captureInterface !== undefined) {
    if (relay.length > 0) refuse('give either -i or --relay, since both would record the same traffic');
    if (captureInterface === '') refuse('-i needs the name of an interface; tcpdump -D lists them');
    return { kind: 'capture', interface: captureInterface, filter: captureFilter };
  }
  if (captureFilter !== undefined) refuse('-f is the capture filter of -i INTERFACE; -Y filters messages');
  if (relay.length === 0) refuse('a command needs --relay or -i to record its traffic');
  return isStdio ? { kind: 'stdio' } : { kind: 'sockets', routes, tls: { cert, key, ca } };
}
