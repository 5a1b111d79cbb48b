import { readRegularFile } from '../../system/file.js';
import { messageOf } from '../../text/message.js';
import type { ReaderAnswer, ReaderQuestion } from './reader.js';

const [uid, gid] = process.argv.slice(2).map(Number);
const send = (answer: ReaderAnswer): void => void process.send!(answer);

// Any process of the same user can send this signal, on which Node would open its debugger.
process.on('SIGUSR1', () => {});
process.setgroups!([]);
process.setgid!(gid!);
process.setuid!(uid!);

process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
process.on('message', ({ id, path, maxBytes }: ReaderQuestion) => {
  readRegularFile(path, maxBytes).then(
    (bytes) => send({ id, bytes }),
    (error) => send({ id, fault: messageOf(error) }),
  );
});
send('ready');
