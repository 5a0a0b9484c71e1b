import type { Outline, State } from "../protocol.js";
import { byId, setText } from "./elements.js";
import { duration, rate } from "./figures.js";

const frame = byId("picture");

const components = () => Array.from(frame.querySelectorAll<SVGElement>("[data-component]"));

export function showPicture({ picture }: Outline, onChoose: (component: string) => void): void {
  frame.replaceChildren(
    "svg" in picture
      ? new DOMParser().parseFromString(picture.svg, "image/svg+xml").documentElement
      : picture.error,
  );
  for (const box of components()) box.addEventListener("click", () => onChoose(box.dataset.component ?? ""));
}

/** A line that several wires share shows the sum of their rates, and the slowest median. */
export function animatePicture({ lines }: Outline, state: State): void {
  for (const { id, flows } of lines) {
    const line = frame.querySelector(`[data-line="${id}"]`);
    const gauge = line?.querySelector("text");
    if (!line || !gauge) continue;
    const wires = state.wires.filter((wire) =>
      flows.some(({ source, target }) => source === wire.source && target === wire.target),
    );
    const total = wires.reduce((sum, wire) => sum + wire.rate, 0);
    const medians = wires.flatMap(({ latency }) => latency?.p50 ?? []);
    setText(gauge, medians.length === 0 ? "" : `${rate(total)} · ${duration(Math.max(...medians))}`);
    line.classList.toggle("busy", total > 0);
    line.classList.toggle(
      "failing",
      wires.some(({ errorRate }) => errorRate > 0),
    );
  }
  const restarted = new Set(state.components.filter(({ restarts }) => restarts > 0).map(({ name }) => name));
  for (const box of components())
    box.classList.toggle("restarted", restarted.has(box.dataset.component ?? ""));
}
