// Asking the server, and telling the user what went wrong.

import { byId } from "../page/dom.js";

const MESSAGE_SECONDS = 8;
let hiding;

class Refusal extends Error {}

export function tell(text) {
  byId("message").textContent = text;
  byId("message").hidden = false;
  clearTimeout(hiding);
  hiding = setTimeout(() => (byId("message").hidden = true), 1000 * MESSAGE_SECONDS);
}

// Rejects with the server's own words. Paths are relative, and so carry the token.
export async function request(path, options) {
  const response = await fetch(path, options).catch(() => {
    throw new Refusal("the server does not answer; start it with `tonal serve`");
  });
  if (response.ok) return response;
  const { error } = await response.json().catch(() => ({ error: `the server failed (${response.status})` }));
  throw new Refusal(error);
}

export const sentence = ({ message }) => `${message[0].toUpperCase()}${message.slice(1)}.`;

export const get = async (path, query) =>
  (await request(`api/${path}${query ? `?${new URLSearchParams(query)}` : ""}`)).json();

export const send = (path, body = {}) => request(`api/${path}`, { method: "POST", body: JSON.stringify(body) });

export const post = async (path, body) => (await send(path, body)).json();

// For answers that go stale. Each call of the result gives a test that is true until the next call.
export function newest() {
  let count = 0;
  return () => {
    const own = ++count;
    return () => own === count;
  };
}

addEventListener("unhandledrejection", (event) => {
  if (event.reason instanceof Refusal) event.preventDefault(); // a fault of ours is also logged
  tell(sentence(event.reason));
});
