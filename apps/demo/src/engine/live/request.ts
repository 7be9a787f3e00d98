/** A refusal by the server, with the library's code. */
class ServerError extends Error {
  readonly code: string;

  constructor({ code, message }: { code: string; message: string }) {
    super(message);
    this.code = code;
  }
}

let bearer = '';

export function setToken(token: string): void {
  bearer = token;
}

/** The fields go into the body where it is free for them, and otherwise into the query. */
export async function send(
  method: string,
  path: string,
  fields: object = {},
  file?: File,
): Promise<Response> {
  const isJson = !file && (method === 'POST' || method === 'PATCH');
  // The worker's script is in assets/.
  const url = new URL(`../v1/${path}`, location.href);
  for (const [name, value] of Object.entries(isJson ? {} : fields)) {
    if (value !== undefined && typeof value !== 'function') url.searchParams.set(name, value);
  }
  const response = await fetch(url, {
    method,
    headers: { authorization: `Bearer ${bearer}` },
    body: isJson ? JSON.stringify(fields) : file,
  }).catch(() => {
    throw new Error('The server does not answer. Is "wunderland serve" still running?');
  });
  if (response.ok) return response;
  const otherwise = { error: { code: 'HTTP', message: `The server answered ${response.status}.` } };
  throw new ServerError((await response.json().catch(() => otherwise)).error);
}

export async function call<T>(...request: Parameters<typeof send>): Promise<T> {
  return (await send(...request)).json();
}

/** Gives `instead` where the server refuses with this code. */
export function unless<T, Instead>(code: string, instead: Instead, answer: Promise<T>) {
  return answer.catch((error: unknown) => {
    if (error instanceof ServerError && error.code === code) return instead;
    throw error;
  });
}
