import type { CallReply, CallRequest, Outline } from "../protocol.js";
import { byId } from "./elements.js";
import { duration } from "./figures.js";
import { ask } from "./server-link.js";

const service = byId("service") as HTMLSelectElement;
const operation = byId("operation") as HTMLInputElement;
const args = byId("args") as HTMLTextAreaElement;
const button = byId("send") as HTMLButtonElement;

let services: Outline["services"] = [];

const optionsOf = (names: readonly string[]) => names.map((name) => new Option(name, name));

function suggestOperations(): void {
  const chosen = services.find(({ name }) => name === service.value);
  byId("operations").replaceChildren(...optionsOf(chosen?.operations ?? []));
}

export function offerServices(offered: Outline["services"]): void {
  const chosen = service.value;
  services = offered;
  service.replaceChildren(...optionsOf(offered.map(({ name }) => name)));
  if (offered.some(({ name }) => name === chosen)) service.value = chosen;
  suggestOperations();
}

export function chooseComponent(uri: string): void {
  service.value = services.find(({ name }) => `${name}/`.startsWith(`${uri}/`))?.name ?? service.value;
  suggestOperations();
  operation.focus();
}

function showReply({ hasFailed, text }: Omit<CallReply, "ms">, took: string): void {
  byId("reply").textContent = text;
  byId("reply").classList.toggle("bad", hasFailed);
  byId("took").textContent = took;
}

async function send(): Promise<void> {
  button.disabled = true;
  showReply({ hasFailed: false, text: "" }, "Calling…");
  try {
    const request: CallRequest = {
      service: service.value,
      operation: operation.value.trim(),
      args: args.value,
    };
    const reply = await ask<CallReply>("call", request);
    showReply(reply, duration(reply.ms));
  } catch (error) {
    showReply({ hasFailed: true, text: (error as Error).message }, "");
  }
  button.disabled = false;
}

service.addEventListener("change", suggestOperations);
byId("call").addEventListener("submit", (event) => {
  event.preventDefault();
  void send();
});
