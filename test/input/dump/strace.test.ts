import { describe, expect, it } from 'vitest';
import { fixture, readDump } from './read.js';

/** In these traces `~` stands for a backslash. */
function trace(...lines: string[]) {
  return readDump(lines.join('\n').replaceAll('~', '\\'));
}

const CONNECT = 'connect(3, {sa_family=AF_INET, sin_port=htons(9009), sin_addr=inet_addr("10.0.0.2")}, 16)';

describe('strace', () => {
  it('knows the client only from connect or accept', () => {
    expect(readDump(fixture('strace-xx.txt')).channels()).toEqual([{ label: 'fd 3' }]);
    expect(readDump(fixture('strace-unix-rows.txt')).channels()).toEqual([{ client: 0, label: 'fd 3, s.sock' }]);
    expect(readDump(fixture('strace-server.txt')).channels()).toMatchObject([
      { client: 1, endpoints: [{ address: '::1', port: 9009 }, { address: '::1' }] },
    ]);
    expect(
      trace(`${CONNECT} = -1 EINPROGRESS (Operation now in progress)`, 'write(3, "~1", 1) = 1').channels(),
    ).toEqual([{ client: 0, label: 'fd 3, 10.0.0.2:9009' }]);
  });

  it('takes only the bytes that a call moved', () => {
    const dump = trace(
      'write(3, "~1~2~3~4", 4) = 2',
      'write(3, "~3~4", 2) = -1 EAGAIN (Resource temporarily unavailable)',
      'writev(3, [{iov_base="~3", iov_len=1}, {iov_base="~4~5"..., iov_len=99}], 2) = 2',
      'read(3, 0x7ffd5c0, 99) = ? ERESTARTSYS (To be restarted if SA_RESTART is set)',
      '--- SIGCHLD {si_signo=SIGCHLD} ---',
      'read(3, "~0) = 9 MSG_PEEK", 99) = 15',
    );
    expect(dump.sides()).toEqual([['01020304', Buffer.from('\0) = 9 MSG_PEEK').toString('hex')]]);
  });

  it('keeps descriptors apart, also when a number is reused, and joins copies', () => {
    const dump = trace(
      'write(3, "~1", 1) = 1',
      'write(4, "~2", 1) = 1',
      'dup(3) = 5',
      'close(3) = 0',
      'write(3, "~3", 1) = 1',
      'read(5, "~4", 9) = 1',
    );
    expect(dump.sides()).toEqual([
      ['01', '04'],
      ['02', ''],
      ['03', ''],
    ]);
  });

  it('sees reuse with no close in the trace by the end of the data, or by -y', () => {
    expect(trace('read(3, "~1", 9) = 1', 'read(3, "", 9) = 0', 'write(3, "~2", 1) = 1').sides()).toEqual([
      ['', '01'],
      ['02', ''],
    ]);
    expect(trace('write(3<socket:[7]>, "~1", 1) = 1', 'write(3<socket:[8]>, "~2", 1) = 1').sides()).toEqual([
      ['01', ''],
      ['02', ''],
    ]);
  });

  it('gives a forked process its own descriptors, and a thread those of its process', () => {
    const dump = trace(
      `10 ${CONNECT} = 0`,
      '10 clone(child_stack=NULL, flags=SIGCHLD <unfinished ...>',
      '11 close(3) = 0',
      '10 <... clone resumed>, child_tidptr=0x7f) = 11',
      '10 clone3({flags=CLONE_VM|CLONE_FILES}, 88) = 12',
      '11 write(3, "~1", 1) = 1',
      '12 write(3, "~2", 1) = 1',
      '10 read(3, "~3", 9) = 1',
    );
    expect(dump.sides()).toEqual([
      ['01', ''],
      ['02', '03'],
    ]);
  });

  it('puts a request before a reply that another thread finishes reading first', () => {
    const { runs } = trace(
      'read(3, strace: Process 11 attached',
      ' <unfinished ...>',
      '[pid    11] 09:00:01.000001 write(3, "~1", 1 <unfinished ...>',
      '[pid    10] 09:00:01.000002 <... read resumed>"~2", 9) = 1',
      '[pid    11] 09:00:01.000003 <... write resumed>) = 1',
    );
    expect(runs.map(({ side, time }) => [side, time?.nanoseconds])).toEqual([
      [0, 1000],
      [1, 2000],
    ]);
  });

  it('leaves out files, datagrams, terminals and wake-ups', () => {
    const dump = trace(
      'openat(AT_FDCWD, "data.bin", O_RDONLY) = 4',
      'read(4, "~0~1"..., 999) = 999',
      'socket(AF_INET, SOCK_DGRAM, IPPROTO_IP) = 5',
      'sendto(5, "~0~1"..., 99, 0, NULL, 0) = 99',
      'write(1, "connecting to the"..., 40) = 40',
      'write(6, "~1~0~0~0~0~0~0~0", 8) = 8',
      'write(7</var/log/app.bin>, "~0", 1) = 1',
      'write(3, "~1", 1) = 1',
    );
    expect(dump.sides()).toEqual([['01', '']]);
  });

  it('says so when it takes a cut read for a file', () => {
    const dump = trace('read(3, "~0~1"..., 999) = 999', 'read(3, "", 9) = 0', 'write(3, "~1", 1) = 1');
    expect(dump.sides()).toEqual([['01', '']]);
    expect(dump.notes).toEqual([expect.stringMatching(/^dump.skipped: fd 3 .*line 1/)]);
  });

  const PIPES = [
    '10 pipe2([3, 4], 0) = 0',
    '10 pipe2([5, 6], 0) = 0',
    '10 clone(child_stack=NULL, flags=SIGCHLD) = 11',
  ];

  it("makes one stream of a child's two pipes, and counts bytes once though both ends show them", () => {
    const dump = trace(
      ...PIPES,
      '11 dup2(3, 0) = 0',
      '11 dup2(6, 1) = 1',
      '10 write(4, "~1~2~3", 3 <unfinished ...>',
      '11 read(0, "~1~2", 2) = 2',
      '10 <... write resumed>) = 3',
      '11 read(0, "~3", 2) = 1',
      '11 write(1, "~4", 1) = 1',
      '10 read(5, "~4", 9) = 1',
    );
    expect(dump.sides()).toEqual([['04', '010203']]);
  });

  it('keeps the pipes of two children apart, and those of a pipeline', () => {
    const second = PIPES.map((line) => line.replace('3, 4', '7, 8').replace('5, 6', '9, 12').replace('= 11', '= 13'));
    const calls = ['write(4, "~1", 1)', 'write(8, "~2", 1)', 'read(9, "~3", 9)', 'read(5, "~4", 9)'];
    expect(trace(...PIPES, ...second, ...calls.map((call) => `10 ${call} = 1`)).sides()).toEqual([
      ['01', '04'],
      ['02', '03'],
    ]);
    const pipeline = [PIPES[0], PIPES[2], PIPES[1], second[2], '11 write(4, "~1", 1) = 1', '13 read(3, "~1", 9) = 1'];
    expect(trace(...pipeline, '13 write(6, "~2", 1) = 1').channels()).toHaveLength(2);
  });

  it('believes one end of a pipe whose making it did not see, since their offsets may differ', () => {
    const calls = [
      '2 read(0<pipe:[7]>, "~1~2", 9) = 2',
      '1 write(1<pipe:[7]>, "~3", 1) = 1',
      '2 read(0<pipe:[7]>, "~3", 9) = 1',
    ];
    expect(trace(...calls).sides()).toEqual([['', '010203']]);
  });

  it('makes one stream of the two ends of a connection', () => {
    const client = '3<TCP:[127.0.0.1:5000->127.0.0.1:9009]>';
    const server = '4<TCPv6:[[::ffff:127.0.0.1]:9009->[::ffff:127.0.0.1]:5000]>';
    const calls = [
      `1 write(${client}, "~1"`,
      `2 read(${server}, "~1"`,
      `2 write(${server}, "~2"`,
      `1 read(${client}, "~2"`,
    ];
    expect(trace(...calls.map((call) => `${call}, 1) = 1`)).sides()).toEqual([['01', '02']]);
  });

  it.each([
    [
      ['read(3, "", 9) = 0', 'close(3) = 0'],
      ['1 fin', '0 fin', 'close'],
    ],
    [['read(3, 0x7ffd, 9) = -1 ECONNRESET (Connection reset by peer)'], ['1 rst']],
    [['read(3, "~2", 9) = 1', 'shutdown(3, SHUT_WR) = 0'], ['0 fin']],
    [['read(3, "~2", 9) = 1', '+++ exited with 0 +++'], []],
    [['read(3, "~2", 9) = 1', 'dup(3) = 4', 'close(3) = 0'], []],
    [['read(3, "~2", 9) = 1', 'clone(child_stack=NULL, flags=SIGCHLD) = 11', 'close(3) = 0'], []],
    [['read(3, "~2", 9) = 1', '[pid 11] close(3) = 0'], []],
    [['recvfrom(3, "", 0, 0, NULL, NULL) = 0'], []],
    // Reads may have been filtered out, so nothing is known of the replies.
    [['close(3) = 0'], ['close']],
  ])('tells who ended a connection only where the trace shows it: %j', (lines, ends) => {
    expect(trace(`${CONNECT} = 0`, 'write(3, "~1", 1) = 1', ...lines).ends).toEqual(ends);
  });

  it('reads a call that a terminal has wrapped', () => {
    expect(trace('write(3, "~1", 1) = 1', 'write(3, "~x02~x', '03", 2) = 2').sides()).toEqual([['010203', '']]);
  });

  it.each([
    [['write(3, "~1~2"..., 9) = 9'], /line 1, column 16: strace shows only 2 of the 9 bytes.*-s/],
    [['read(3, "~1~2"..., 99) = 9', 'write(3, "~1", 1) = 1'], /line 1, .*only 2 of the 9/],
    [['read(3, "~1~2"..., 99) = 9'], /line 1, .*only 2 of the 9/],
    [['writev(3, [{iov_base="~1", iov_len=1}, ...], 40) = 40'], /only 1 of the 40/],
    [['write(3, "~1", 1) = 1', 'write(3, "~1~2', 'write(3, "~1", 1) = 1'], /line 2, .*lost the end of its line/],
    [[`${CONNECT} = 0`, 'sendfile(3, 4, NULL, 99) = 99'], /line 2, .*sendfile/],
    [['execve("/bin/true", ["true"], 0x7ffd /* 9 vars */) = 0'], /no bytes on a socket or pipe/],
  ])('refuses %j', (lines, message) => {
    expect(() => trace(...lines)).toThrow(message);
  });
});
