import { existsSync, readdirSync, readFileSync, readlinkSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { exclusively } from '../../src/install/lock.js';
import { replaceLink } from '../../src/install/snapshot.js';
import { transact } from '../../src/install/transaction.js';
import { scratch } from './scratch.js';

test('puts back changed, deleted and added files and links after a failure', async () => {
  const folder = scratch({ changed: 'old', 'deep/deleted': 'old' });
  symlinkSync('changed', `${folder}/link`);
  const failing = transact((transaction) => {
    transaction.keep(folder);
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
    transaction.keep(file);
    writeFileSync(file, '');
    transaction.onFailure(() => Promise.reject(new Error('stuck')));
    return Promise.reject(new Error('no luck'));
  });
  await expect(failing).rejects.toThrow('could not be undone: stuck');
  expect(existsSync(file)).toBe(false);
});

test('waits its turn behind a live installer, but not behind a dead one', async () => {
  const lock = `${scratch()}/lock`;
  symlinkSync(String(process.ppid), lock);
  await expect(exclusively(lock, () => Promise.resolve())).rejects.toThrow(`process ${process.ppid} is installing`);
  replaceLink(lock, '99999999');
  await expect(exclusively(lock, () => Promise.resolve())).resolves.toBeUndefined();
});
