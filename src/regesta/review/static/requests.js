// Talking to the server. Every address carries the token.

export const token = new URLSearchParams(location.search).get("token") ?? "";

/** A list becomes a parameter that is repeated. @type {(values: Record<string, unknown>) => URLSearchParams} */
export const parametersOf = (values) => new URLSearchParams(Object.entries(values).flatMap(([name, value]) => [value].flat().map((one) => [name, String(one)])));

/** @type {(path: string, parameters?: Record<string, unknown>) => string} */
export const address = (path, parameters = {}) => `api/${path}?${parametersOf({ ...parameters, token })}`;

export class Refusal extends Error {
  /** @param {string} message @param {number} [status] */
  constructor(message, status) {
    super(message);
    this.isConflict = status === 409;
  }
}

/** @param {string} url @param {RequestInit} [options] */
export async function send(url, options) {
  const response = await fetch(url, options).catch(() => {
    throw new Refusal("Regesta does not answer. Start it again, and open the address that it prints");
  });
  const content = await response.json().catch(() => ({ error: response.statusText }));
  if (!response.ok) throw new Refusal(content.error, response.status);
  return content;
}

/** @param {string} path @param {Record<string, unknown>} [parameters] */
export const get = (path, parameters) => send(address(path, parameters));

/** @param {string} path @param {object} body */
export const post = (path, body) => send(address(path), { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });
