import { decimals, setDecimals } from "../../shared/money.js";
import { select } from "../forms.js";

export function decimalsField(): HTMLElement {
  const choices: [string, string][] = [
    ["0", "1250"],
    ["2", "12.50"],
    ["3", "1.250"],
  ];
  const field = select("This device shows 1250 minor units as", "decimals", choices, String(decimals()));
  field.onchange = ({ target }) => {
    setDecimals((target as HTMLSelectElement).value);
    location.reload();
  };
  return field;
}
