export function basicAuthorization(user: Buffer | string, password: Buffer | string): string {
  return `Basic ${Buffer.concat([Buffer.from(user), Buffer.from(':'), Buffer.from(password)]).toString('base64')}`;
}

// A % that starts no escape stands for itself.
function bytesOf(part: string): Buffer {
  const latin1 = part.replace(/%([0-9a-f]{2})/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
  return Buffer.from(latin1, 'latin1');
}

/** The Authorization header for the user and password of a URL, if it has any. */
export function authorizationOf({ username, password }: URL): string | undefined {
  return username || password ? basicAuthorization(bytesOf(username), bytesOf(password)) : undefined;
}
