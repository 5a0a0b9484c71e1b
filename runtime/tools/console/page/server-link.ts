/** GETs `path`, or POSTs `body` to it. Rejects with a message fit to show. */
export async function ask<Reply>(path: string, body?: object): Promise<Reply> {
  const response = await fetch(path, {
    headers: { authorization: `Bearer ${location.hash.slice(1)}` },
    ...(body && { method: "POST", body: JSON.stringify(body) }),
  }).catch(() => Promise.reject(new Error("Not connected. Is pienza still running?")));
  if (!response.ok) throw new Error(await response.text());
  return (await response.json()) as Reply;
}
