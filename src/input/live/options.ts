/** How to record traffic as it happens, in place of reading inputs. */
export interface LiveOptions {
  /** The `--relay` values: `LISTEN=TARGET`, or `stdio`, which takes over this process's standard input and output. */
  readonly relay?: readonly string[];
  /** Paths of PEM files: the certificate and key of a `tls:` listener, and the roots that verify a `tls:` target. */
  readonly relayCert?: string;
  readonly relayKey?: string;
  readonly relayCa?: string;
  /** `-i` and `-f`: capture with the dumpcap or tcpdump on PATH. */
  readonly captureInterface?: string;
  readonly captureFilter?: string;
  /** A program and its arguments. It starts once we listen, and the run ends with it. */
  readonly command?: readonly string[];
  /** Where the command's standard output goes; `stdout` by default. */
  readonly commandOutput?: 'stdout' | 'stderr';
  /** Takes the id of the recorder process, for a caller that passes signals on to it. Otherwise `signal` does. */
  readonly onChild?: (pid: number, running: boolean) => void;
}

export function asksForLive(options: LiveOptions): boolean {
  const { relay, relayCert, relayKey, relayCa, captureInterface, captureFilter, command } = options;
  return (
    Boolean(relay?.length || command?.length) ||
    (captureInterface ?? captureFilter ?? relayCert ?? relayKey ?? relayCa) !== undefined
  );
}
