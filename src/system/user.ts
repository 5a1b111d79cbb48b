import { execFileSync } from 'node:child_process';

export interface UserIds {
  readonly uid: number;
  readonly gid: number;
}

/** Runs id(1), so that users from LDAP and other NSS sources are found too. */
export function idsOf(user: string): UserIds {
  const idOf = (flag: string): number =>
    Number(execFileSync('/usr/bin/id', [flag, '--', user], { encoding: 'utf8', stdio: 'pipe' }));
  try {
    return { uid: idOf('-u'), gid: idOf('-g') };
  } catch {
    throw new Error(`there is no user "${user}"`);
  }
}
