export const $ = (selector) => document.querySelector(selector);

// Strings among the children become text nodes, so no name from a file is ever markup.
export function el(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.flat().filter((child) => child || child === 0));
  return made;
}

export function select(choices, value, properties) {
  const made = el("select", properties, choices.map(([key, label]) => el("option", { value: key }, label)));
  made.value = value ?? "";
  return made;
}

export const labelled = (text, control) => el("label", {}, el("span", {}, text), control);

// Whoever works by keyboard stays where they were, if the control has an id.
export function redraw(parent, ...children) {
  const focused = parent.contains(document.activeElement) && document.activeElement.id;
  parent.replaceChildren(...children.flat().filter(Boolean));
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
}
