/** What ties a control to a value that the view holds. */
export interface Binding {
  value: string;
  onChange(event: { currentTarget: { value: string } }): void;
}
