import { readRegularFile } from '../../../system/file.js';
import { dropRoot } from '../../../system/privileges.js';
import { messageOf } from '../../../text/message.js';
import type { ReadReply, ReadRequest } from './reader.js';

const [uid, gid] = process.argv.slice(2).map(Number);
const send = (reply: ReadReply): void => void process.send!(reply);

// Any process of the same user can send this signal, on which Node would open its debugger.
process.on('SIGUSR1', () => {});
dropRoot({ uid: uid!, gid: gid! });

process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
process.on('message', ({ id, path, maxBytes }: ReadRequest) => {
  readRegularFile(path, maxBytes).then(
    (bytes) => send({ id, bytes }),
    (error) => send({ id, error: messageOf(error) }),
  );
});
send('ready');
