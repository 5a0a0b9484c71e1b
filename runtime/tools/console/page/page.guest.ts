// Runs in the browser. Its name has the build bundle it into one script.
import type { Outline, State } from "../protocol.js";
import { chooseComponent, offerServices } from "./call-form.js";
import { byId, setText } from "./elements.js";
import { animatePicture, showPicture } from "./picture.js";
import { ask } from "./server-link.js";
import { addLogs, showComponents, showWires } from "./tables.js";

const POLL_MS = 1000;

let shown: { readonly version: number; readonly outline: Outline } | undefined;
let lastLog = 0;

function showStatus(text: string, isBad: boolean): void {
  setText(byId("status"), text);
  byId("status").classList.toggle("bad", isBad);
}

async function refresh(): Promise<void> {
  const state = await ask<State>(`state?after=${lastLog}`);
  lastLog = state.logs.at(-1)?.id ?? lastLog;
  showWires(state.wires);
  showComponents(state.components);
  addLogs(state.logs);
  if (shown?.version !== state.version) {
    const outline = await ask<Outline>("outline");
    shown = { version: state.version, outline };
    setText(byId("title"), outline.title);
    document.title = `${outline.title} · Pienza console`;
    showPicture(outline, chooseComponent);
    offerServices(outline.services);
  }
  animatePicture(shown.outline, state);
}

async function poll(): Promise<void> {
  try {
    await refresh();
    showStatus("Live", false);
  } catch (error) {
    showStatus((error as Error).message, true);
  }
  setTimeout(() => void poll(), POLL_MS);
}

// A new key is a new run, whose logs and versions count from the start.
addEventListener("hashchange", () => location.reload());
void poll();
