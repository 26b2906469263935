/** Flags that go together share a line, which keeps this to two screens. A test holds it to the list in flags.ts. */
export const HELP: string = `Usage: binproto-dissect [options] [file...] [-- command...]

Decodes, verifies and pairs CXDB, Casper, goshire and Tangence messages, or a
protocol of your own, from captures, hex dumps, logs or live traffic.

Read (files, or standard input):
  -r FILE, -c N             a file, as in tshark; stop after N packets
  --keylog FILE             TLS secrets (default: $SSLKEYLOGFILE)
  --from client|server      who sent the first bytes of a dump
  --input-format NAME       settle an ambiguous input: hex, base64, raw, …
Record (until Ctrl-C, or the end of the command):
  --relay LISTEN=TARGET     each [tls:][HOST:]PORT or unix:PATH; or just stdio
  --relay-cert, --relay-key, --relay-ca FILE    for tls: addresses
  -i INTERFACE, -f FILTER   capture with dumpcap or tcpdump
Decode:
  -d tcp.port==N,PROTOCOL, --protocol NAME      for one port; for everything
  --dissector FILE          your own protocol: a .ksy or a JavaScript module
  --proto FILE              protobuf types: a .proto or a descriptor set
  --as TYPE                 read a bare value, such as casper.Deploy
  -o NAME:VALUE             a protocol's option (see -G protocols)
  --max-message-size, --max-memory SIZE         256M and 1G by default
Show:
  -Y FILTER                 only the messages that match a display filter
  -V, -O PROTOCOLS, -x      field trees; those of some protocols; bytes
  -q, -P                    no message list; the list even with -w
  -t r|a|ad|u|ud|e|d|dd     the form of the list's times
  -z NAME                   conv, types, latency, expert, io[,SECONDS],
                            follow,tcp,ascii|hex|raw,N or cxdb,contexts
  --baseline FILE           what changed since this capture or JSON report
  --diff-ignore FIELD       leave a field out of that comparison
  --redact                  leave users' content out of every output
Write:
  -T FORMAT                 table, json, ndjson, fields, junit, markdown, html
  --json, --no-tree         same as -T json; leave the field trees out of it
  -e FIELD, -E NAME=VALUE   a column of -T fields; header=y, separator=, …
  --report FORMAT=FILE      also write this format to a file
  -w FILE, --annotate       the matching streams as pcapng; with comments
  --export-streams DIR, --export-objects [PROTOCOL,]DIR
Gate CI (exit 1):
  --fail-on SEVERITY        fail on a finding: note, warning or error
  --fail-if, --require FILTER                   fail on a match; without one
  --budget RULE             such as 'p95(msg.latency_ms) < 50 where cxdb'
  --fail-on-diff            fail on any change from the baseline
About:
  -G protocols|fields|findings|types, -v (version), -h (this help)

Examples:
  binproto-dissect capture.pcap
  binproto-dissect -V -Y 'finding.severity >= warning' capture.pcap
  echo 080000000200000001000000000000000000000000000000 | binproto-dissect
  binproto-dissect -q --fail-on error --report html=report.html capture.pcap
  binproto-dissect -q --relay 19009=9009 --fail-on warning -- npm test
`;
