// Making elements. Strings become text nodes, so a name is never read as markup.

export const byId = (id) => document.getElementById(id);

export function html(tag, attributes, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** The names of the classes that apply, from {name: whether}. */
export function classes(always, sometimes) {
  return [always, ...Object.keys(sometimes).filter((name) => sometimes[name])].join(" ");
}

/** Replace the children. The focus and the scrolling stay with elements of the same `data-key`. */
export function refill(parent, ...children) {
  const focused = parent.contains(document.activeElement) && document.activeElement.dataset.key;
  const lists = [...parent.querySelectorAll("[data-key]:is(ul, div)")];
  const scrolled = lists.map((list) => [list.dataset.key, list.scrollTop]);
  parent.replaceChildren(...present(children));
  const find = (key) => parent.querySelector(`[data-key="${key}"]`);
  for (const [key, top] of scrolled) if (top) find(key)?.scrollTo(0, top);
  if (focused) find(focused)?.focus({ preventScroll: true });
}

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (isPresent(value)) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...present(children));
  return element;
}

const isPresent = (value) => value !== false && value !== null && value !== undefined;
const present = (children) => children.flat(Infinity).filter(isPresent);
