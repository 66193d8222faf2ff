/** The second half of a double click must not press a button that the first has brought under the pointer. */
export function guardAgainstDoubleClicks(): void {
  let first: Element | null = null;
  function check(event: MouseEvent): void {
    const control = (event.target as Element).closest("button, a");
    if (event.detail <= 1) first = control;
    else if (control && control !== first) {
      event.preventDefault();
      event.stopPropagation();
    }
  }
  addEventListener("click", check, true);
}
