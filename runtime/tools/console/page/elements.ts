export const byId = (id: string): HTMLElement => document.getElementById(id) as HTMLElement;

/** Strings become text nodes: this is the one way in which names and logs enter the page. */
export function element(tag: string, content: readonly (Node | string)[], className = ""): HTMLElement {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...content);
  return made;
}

/** Leaves alone what has not changed, so that a selection survives. */
export function setText(node: Element, text: string): void {
  if (node.textContent !== text) node.textContent = text;
}
