// Building and updating elements. Text only ever becomes text nodes: nothing here parses HTML.

const SVG_TAGS = new Set(["svg", "path"]);

export const $ = (selector) => document.querySelector(selector);

/** h("button.primary", {title: "…"}, "text", child, [more]). Attributes are optional. */
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  const element = SVG_TAGS.has(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  const attributes = rest[0]?.constructor === Object ? rest.shift() : {};
  for (const [name, value] of Object.entries(attributes)) set(element, name, value);
  if (classes.length) element.classList.add(...classes);
  element.append(...shown(rest));
  return element;
}

/** Make an element's children match these, changing as little as can be. Replacing them instead
 *  would lose the click, the focus or the typing under way. One with a `data-key` or an id keeps its element. */
export function patch(element, ...children) {
  const wanted = shown(children).map((child) => (child instanceof Node ? child : new Text(child)));
  const keys = new Set(wanted.map(keyOf));
  const olds = [...element.childNodes].filter((old) => !keyOf(old) || keys.has(keyOf(old)) || old.remove());
  const keyed = new Map(olds.map((old) => [keyOf(old), old]));
  const unkeyed = olds.filter((old) => !keyOf(old));
  const focused = document.activeElement;
  wanted.forEach((node, index) => {
    const old = keyOf(node) ? keyed.get(keyOf(node)) : unkeyed.shift();
    const isKept = old?.nodeName === node.nodeName;
    if (!isKept) old?.remove();
    else if (!old.isEqualNode(node)) morph(old, node);
    const [present, place] = [isKept ? old : node, element.childNodes[index]];
    if (present !== place) element.insertBefore(present, place ?? null);
  });
  while (element.childNodes.length > wanted.length) element.lastChild.remove();
  if (focused !== document.activeElement && focused?.isConnected) focused.focus({ preventScroll: true });
}

function morph(old, node) {
  if (node instanceof Text) return void (old.data = node.data);
  for (const name of new Set([...old.getAttributeNames(), ...node.getAttributeNames()])) {
    if (old.getAttribute(name) !== node.getAttribute(name)) set(old, name, node.getAttribute(name));
  }
  patch(old, [...node.childNodes]);
}

function set(element, name, value) {
  if (isNothing(value)) element.removeAttribute(name);
  else if (name === "style") element.style.cssText = value; // The page's CSP forbids the attribute.
  else element.setAttribute(name, value === true ? "" : value);
}

// Not `node.id`: a form's controls hide its properties, and one is named "id".
const keyOf = (node) => (node instanceof Element ? (node.getAttribute("data-key") ?? node.getAttribute("id")) : null);
const isNothing = (value) => value === null || value === undefined || value === false;
const shown = (children) => children.flat(Infinity).filter((child) => !isNothing(child) && child !== "");
