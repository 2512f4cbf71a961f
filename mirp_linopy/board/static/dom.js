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

/**
 * Replace the children, but keep what has not changed, so that typing, scrolling and a click that
 * is under way go on. If the focused element is replaced, that with its `data-key` gets the focus.
 */
export function refill(parent, ...children) {
  const focused = parent.contains(document.activeElement) && document.activeElement.dataset.key;
  patch(parent, html("div", {}, children));
  if (focused) parent.querySelector(`[data-key="${focused}"]`)?.focus({ preventScroll: true });
}

function patch(old, fresh) {
  const [olds, news] = [[...old.childNodes], [...fresh.childNodes]];
  news.forEach((node, i) => {
    if (!olds[i]) return old.append(node);
    if (!canStay(olds[i], node)) return olds[i].replaceWith(node);
    olds[i].onclick = node.onclick;
    patch(olds[i], node);
  });
  for (const node of olds.slice(news.length)) node.remove();
}

function canStay(old, fresh) {
  if (!old.matches?.("input, select")) return old.cloneNode().isEqualNode(fresh.cloneNode());
  return old.isEqualNode(fresh) && (old.value === fresh.value || old.matches("input:focus"));
}

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element[name] = value;
    else if (isPresent(value)) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...present(children));
  return element;
}

const isPresent = (value) => value !== false && value !== null && value !== undefined;
const present = (children) => children.flat(Infinity).filter(isPresent);
