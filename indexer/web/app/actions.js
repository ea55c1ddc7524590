// What can be done with any track.

import { addToSet } from "./set.js";
import { go } from "./views.js";

export const ACTIONS = [
  { label: "Find", hint: "Find tracks like it (F)", key: "f", run: (id) => go("find", { id, by: "overall" }) },
  { label: "Check", hint: "Check its key and tempo (C)", key: "c", run: (id) => go("settle", { id }) },
  { label: "+ Set", hint: "Add to the set (S)", key: "s", run: (id) => addToSet([id]) },
];
