// Building elements, and changing the page in place. Text is only ever added as text.

const SVG = "http://www.w3.org/2000/svg";
const SVG_TAGS = new Set(["svg", "g", "path", "rect", "circle", "text"]);
const EVENTS = ["onclick", "onchange", "oninput", "onkeydown"];

export const byId = (id) => document.getElementById(id);

const present = (children) => children.flat(Infinity).filter(Boolean);

/** An element such as "button.primary". Children that are empty or false are left out. */
export function el(name, attributes = {}, ...children) {
  const [tag, ...classes] = name.split(".");
  const node = SVG_TAGS.has(tag) ? document.createElementNS(SVG, tag) : document.createElement(tag);
  for (const [key, value] of Object.entries(attributes)) {
    if (EVENTS.includes(key)) node[key] = value;
    else if (key.startsWith("aria-") || (value !== false && value != null)) {
      node.setAttribute(key, value);
    }
  }
  if (classes.length) node.classList.add(...classes);
  node.append(...present(children));
  return node;
}

/** Make `parent` hold `children`, keeping the elements that it has, and so the focus and scroll. */
export function render(parent, ...children) {
  const wanted = present(children).map((one) => (one instanceof Node ? one : new Text(one)));
  wanted.forEach((fresh, index) => {
    const old = parent.childNodes[index];
    if (!old) parent.append(fresh);
    else if (old.nodeName !== fresh.nodeName || old.type !== fresh.type) old.replaceWith(fresh);
    else if (!(old instanceof Text)) update(old, fresh);
    else if (old.data !== fresh.data) old.data = fresh.data;
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
}

function update(old, fresh) {
  const { value, checked } = fresh;
  for (const name of old.getAttributeNames()) {
    if (!fresh.hasAttribute(name) && name !== "open") old.removeAttribute(name);
  }
  for (const { name, value: text } of fresh.attributes) {
    if (old.getAttribute(name) !== text) old.setAttribute(name, text);
  }
  for (const event of EVENTS) old[event] = fresh[event];
  render(old, ...fresh.childNodes);
  if (old.type === "checkbox") old.checked = checked;
  else if (old.matches("input, select") && !old.inHand && old.value !== value) old.value = value;
}

// What the user is still typing or sliding is left alone.
document.addEventListener("input", ({ target }) => (target.inHand = true), true);
for (const event of ["change", "focusout"]) {
  document.addEventListener(event, ({ target }) => (target.inHand = false), true);
}

/** Open or close a modal dialog. */
export function showDialog(dialog, open) {
  if (open && !dialog.open) dialog.showModal();
  if (!open && dialog.open) dialog.close();
}
