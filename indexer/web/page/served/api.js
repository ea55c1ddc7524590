// Asking the server. Paths are relative, and so carry the token.

import { tell } from "./notices.js";
import { state, update } from "./state.js";

/**
 * @template T
 * @typedef {object} Answer
 * @property {T} [value] While a newer one is `loading`, this is the last.
 * @property {string} [error]
 * @property {string[]} warnings
 * @property {boolean} loading
 * @property {number} version
 * @property {number} used When a view last drew it.
 */

const ANSWERS_KEPT_MS = 300_000;

export class Refusal extends Error {
  /** 0 if no answer came. */
  status = 0;
}

/** @type {(error: unknown) => string} */
export function messageOf(error) {
  if (error instanceof Refusal) return error.message;
  throw error; // a fault of ours
}

/** @type {(path: string, options?: RequestInit) => Promise<Response>} */
export async function fetched(path, options) {
  const response = await fetch(path, options).catch(() => {
    throw new Refusal("the server does not answer; start it with `tonal serve`");
  });
  if (response.ok) return response;
  const { error } = await response
    .json()
    .catch(() => ({ error: `the server failed (${response.status})` }));
  throw Object.assign(new Refusal(error), { status: response.status });
}

/**
 * With a `body` it is a POST.
 * @type {(path: string, body?: object) => Promise<Response>}
 */
export const request = (path, body) =>
  fetched(`api/${path}`, body && { method: "POST", body: JSON.stringify(body) });

/** @type {(response: Response) => string[]} */
export const warningsOf = (response) => JSON.parse(response.headers.get("Tonal-Warnings") ?? "[]");

/** @type {(response: Response) => Promise<any>} */
const valueOf = (response) =>
  response.json().catch(() => {
    throw new Refusal("the server's answer was cut off");
  });

/**
 * The user is told of its warnings.
 * @type {(path: string, body?: object) => Promise<any>}
 */
export async function call(path, body) {
  const response = await request(path, body);
  tell(warningsOf(response));
  return valueOf(response);
}

/**
 * Does what the user has asked for, unless something else is under way, and tells of a refusal.
 * It clears the notices of earlier actions.
 * @type {(name: string, work: () => Promise<unknown>) => Promise<void>}
 */
export async function attempt(name, work) {
  if (state.busy) return;
  update({ busy: name, notices: [] });
  try {
    await work();
  } catch (error) {
    tell([messageOf(error)]);
  } finally {
    update({ busy: "" });
  }
}

/** Every answer that a view shows is asked for again. */
export const outdateAnswers = () => update({ version: state.version + 1 });

/**
 * For a view: the cached answer to this request. If it is absent or outdated, it is fetched, and
 * the view is drawn again when it arrives.
 * @type {(path: string, body?: object) => Answer<any>}
 */
export function ask(path, body) {
  const question = body ? `${path} ${JSON.stringify(body)}` : path;
  const answer = state.answers.get(question) ?? {
    warnings: [],
    loading: false,
    version: -1,
    used: 0,
  };
  state.answers.set(question, answer);
  answer.used = Date.now();
  if (answer.version !== state.version && !answer.loading) {
    Object.assign(answer, { loading: true, version: state.version });
    void load(answer, path, body);
  }
  return answer;
}

/** @type {(answer: Answer<unknown>, path: string, body?: object) => Promise<void>} */
async function load(answer, path, body) {
  try {
    const response = await request(path, body);
    Object.assign(answer, {
      value: await valueOf(response),
      error: undefined,
      warnings: warningsOf(response),
    });
  } catch (error) {
    Object.assign(answer, { value: undefined, error: messageOf(error), warnings: [] });
  }
  Object.assign(answer, { loading: false, used: Date.now() });
  const recent = [...state.answers].filter(
    ([, { loading, used }]) => loading || Date.now() - used < ANSWERS_KEPT_MS,
  );
  update({ answers: new Map(recent) });
}

/**
 * Only this answer is asked for again.
 * @type {(answer: Answer<unknown>) => void}
 */
export function outdate(answer) {
  answer.version = -1;
  update({ answers: state.answers });
}
