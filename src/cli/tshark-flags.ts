const CAPTURE = 'tcpdump -U -w - -i INTERFACE tcp port 9009 | binproto-dissect';

/** tshark's flags that would change nothing here, and so are accepted: no name is looked up, and lines are flushed. */
export const NEEDLESS_FLAGS: readonly string[] = ['-n', '-l', '-2'];

const WAYS: readonly (readonly [flags: readonly string[], way: string])[] = [
  [['-p', '-B', '-y', '-I', '-s'], `Let tcpdump capture: ${CAPTURE}`],
  [['-D', '--list-interfaces', '-L'], 'tcpdump -D lists the interfaces that -i takes.'],
  [['-a', '--autostop'], 'Stop after N packets with -c N, or after a time with: -i INTERFACE -- sleep 60'],
  [
    ['-b', '--ring-buffer'],
    'Rotate files with tcpdump -C or -G, and name them all here: they are read as one capture.',
  ],
  [['-R', '--read-filter', '--display-filter'], 'Filter with -Y FILTER.'],
  [['-j', '-J'], 'Choose messages with -Y FILTER; --no-tree makes the JSON smaller.'],
  [['-X'], 'Load a dissector written in JavaScript with --dissector FILE.'],
  [['-u'], 'Times are in seconds; -t a or -t u shows the time of day.'],
  [['-F'], '-w writes pcapng; editcap -F converts it.'],
  [['-N', '-H', '-W'], 'Addresses and ports are always shown as numbers.'],
  [['-Q'], '-q leaves out the message list.'],
  [['--color'], 'A terminal gets colour anyway; FORCE_COLOR=1 keeps it in a pipe.'],
  [['--hexdump'], "-x shows each message's bytes."],
  [['--enable-protocol', '--disable-protocol'], 'Choose with --protocol NAME, -d tcp.port==N,NAME or -Y NAME.'],
];

/** What to say of an argument that is a flag of tshark's, but none of ours. */
export function adviceOn(argument: string): string | undefined {
  const flag = argument.startsWith('--') ? argument.split('=')[0] : argument.slice(0, 2);
  const way = WAYS.find(([flags]) => flags.includes(flag))?.[1];
  return way && `${flag} is a flag of tshark's that binproto-dissect lacks.\n${way}`;
}

const FORMAT_WAYS: readonly (readonly [formats: readonly string[], way: string])[] = [
  [['ek'], "-T ndjson writes one JSON message a line; for Elasticsearch's bulk API, add: | jq -c '{index: {}}, .'"],
  [['pdml', 'jsonraw'], '-T json has the tree of every field with its value, offset and length.'],
  [['psml', 'tabs'], 'For columns, write: -T fields -e msg.number -e msg.type -e msg.info'],
  [['ps'], '-T html writes a report for a browser.'],
];

/** What to say of a `-T` value that is one of tshark's, but none of ours. */
export function adviceOnFormat(format: string): string | undefined {
  const way = FORMAT_WAYS.find(([formats]) => formats.includes(format))?.[1];
  return way && `That is a format of tshark's that binproto-dissect lacks.\n${way}`;
}
