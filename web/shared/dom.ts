/** Builds elements. Strings only ever become text nodes, so no name can turn into markup. */

export type Child = Node | string | false | null | undefined;
type Tags = HTMLElementTagNameMap;
/** A key with a dash, and `role`, is an attribute; any other is a property. */
export type Properties<Tag extends keyof Tags> = Partial<Omit<Tags[Tag], "innerHTML" | "outerHTML">> & {
  [attribute: `${string}-${string}`]: string | boolean;
};

export function element<Tag extends keyof Tags>(
  tag: Tag,
  properties: Properties<Tag> | string = "",
  ...children: Child[]
): Tags[Tag] {
  const made = document.createElement(tag);
  fill(made, ...children);
  if (typeof properties !== "string") {
    for (const [name, value] of Object.entries(properties)) {
      if (name.includes("-") || name === "role") made.setAttribute(name, String(value));
      else if (value !== undefined) Object.assign(made, { [name]: value });
    }
  } else if (properties) made.className = properties;
  return made;
}

export function fill(parent: Element, ...children: Child[]): void {
  parent.replaceChildren(...children.filter((child): child is Node | string => Boolean(child)));
}

/** Leaves equal text alone, or a screen reader would announce it again. */
export function setText(target: Element, text: string): void {
  if (target.textContent !== text) target.textContent = text;
}

/** Draws anew only when `data` has changed, and keeps the keyboard on the button in the same place. */
export function redrawing<Data>(parent: Element, draw: (data: Data) => Child[]): (data: Data) => void {
  let drawn: string | undefined;
  return (data) => {
    const json = JSON.stringify([data]);
    if (drawn === json) return;
    drawn = json;
    const buttons = (): HTMLElement[] => [...parent.querySelectorAll("button")];
    const focused = buttons().indexOf(document.activeElement as HTMLElement);
    fill(parent, ...draw(data));
    if (focused >= 0) (buttons()[focused] ?? buttons()[0])?.focus({ preventScroll: true });
  };
}

export function byId<Found extends HTMLElement = HTMLElement>(id: string): Found {
  return document.getElementById(id) as Found;
}

export function row(...children: Child[]): HTMLElement {
  return element("div", "row", ...children);
}
