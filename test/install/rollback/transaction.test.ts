import {
  chmodSync,
  existsSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { expect, test } from 'vitest';
import { withLock } from '../../../src/install/rollback/lock.js';
import { replaceLink } from '../../../src/install/rollback/snapshot.js';
import { transact } from '../../../src/install/rollback/transaction.js';
import { runningProcess } from '../../../src/system/process.js';
import { scratch } from '../../scratch.js';

test('puts back changed, deleted and added files and links after a failure', async () => {
  const folder = scratch({ changed: 'old', 'deep/deleted': 'old' });
  symlinkSync('changed', `${folder}/link`);
  const failing = transact((transaction) => {
    transaction.backUp(folder);
    writeFileSync(`${folder}/changed`, 'new');
    writeFileSync(`${folder}/added`, 'new');
    rmSync(`${folder}/deep`, { recursive: true });
    replaceLink(`${folder}/link`, 'added');
    return Promise.reject(new Error('no luck'));
  });
  await expect(failing).rejects.toThrow('no luck (the changes were undone)');
  expect(readdirSync(folder).sort()).toEqual(['changed', 'deep', 'link']);
  expect(['changed', 'deep/deleted'].map((name) => readFileSync(`${folder}/${name}`, 'utf8'))).toEqual(['old', 'old']);
  expect(readlinkSync(`${folder}/link`)).toBe('changed');
});

test('goes on undoing past a step that cannot be undone, and says so', async () => {
  const file = `${scratch()}/added`;
  const failing = transact((transaction) => {
    transaction.backUp(file);
    writeFileSync(file, '');
    transaction.onFailure(() => Promise.reject(new Error('stuck')));
    return Promise.reject(new Error('no luck'));
  });
  await expect(failing).rejects.toThrow('could not be undone: stuck');
  expect(existsSync(file)).toBe(false);
});

test('names a signal as the cause, and not the tool that it ended', async () => {
  const failing = transact(() => {
    process.emit('SIGHUP', 'SIGHUP');
    return Promise.reject(new Error('"register" failed'));
  });
  await expect(failing).rejects.toThrow(/^interrupted by SIGHUP \(the changes were undone\)$/);
});

test('refuses while another installer holds the lock, and takes over the lock of a dead one', async () => {
  const lock = `${scratch()}/lock`;
  symlinkSync(String(process.ppid), lock);
  await expect(withLock(lock, () => Promise.resolve())).rejects.toThrow(`process ${process.ppid} is installing`);
  replaceLink(lock, '99999999');
  await expect(withLock(lock, () => Promise.resolve())).resolves.toBeUndefined();
});

test('restores the first content and mode of a file that two steps changed', async () => {
  const file = `${scratch({ launcher: 'first' })}/launcher`;
  chmodSync(file, 0o750);
  const failing = transact((transaction) => {
    for (const text of ['second', 'third']) {
      transaction.backUp(file);
      writeFileSync(file, text);
    }
    return Promise.reject(new Error('no luck'));
  });
  await expect(failing).rejects.toThrow('were undone');
  expect([readFileSync(file, 'utf8'), statSync(file).mode & 0o777]).toEqual(['first', 0o750]);
});

test("takes over a lock whose holder's id now belongs to another process", async () => {
  const lock = `${scratch()}/lock`;
  const start = Number(runningProcess(process.ppid)!.startTicks);
  symlinkSync(`${process.ppid}@${start}`, lock);
  await expect(withLock(lock, () => Promise.resolve())).rejects.toThrow('is installing');
  replaceLink(lock, `${process.ppid}@${start - 1}`);
  await expect(withLock(lock, () => Promise.resolve())).resolves.toBeUndefined();
});
