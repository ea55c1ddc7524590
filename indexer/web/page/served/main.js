// The start of the served page.

import { byId, render } from "../shared/dom.js";
import { messageOf } from "./api.js";
import { follow, readLibrary, readWork } from "./follow.js";
import { listenToInput } from "./input.js";
import { openOutbox } from "./outbox.js";
import { warning } from "./parts.js";
import { listenToSound } from "./player.js";
import { followAddress } from "./routing.js";
import { followSettling, keepTaps } from "./settling.js";
import { listeners } from "./state.js";
import { draw } from "./views/shell.js";

async function start() {
  try {
    await Promise.all([readLibrary(), readWork()]);
  } catch (error) {
    return render(byId("main"), warning(`${messageOf(error)}. Then reload this page`));
  }
  listeners.push(followSettling, draw);
  followAddress();
  addEventListener("pagehide", keepTaps);
  openOutbox();
  listenToSound();
  listenToInput();
  await follow();
}

void start();
