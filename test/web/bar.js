/** A till with a card that holds 20.00, and the steps that the checks of the cashier's page share. */

import { PHONE } from "./visitor.js";

export const TILL =
  "mode till; set tillId 1; card alice 1BEC07EC; enrol alice; topup 2000; tap alice; wait 500ms";
export const CASHIER_PASSWORD = "for the counter";

export const PRODUCTS =
  `Pils 350, Weißbier 400, Radler 350, Pale ale 450, Stout 450, Cider 420, Alcohol-free beer 330, Red wine 480,
  White wine 480, Rosé 480, Spritzer 400, Prosecco 500, Cola 250, Lemonade 250, Mate 300, Apple juice 280,
  Orange juice 280, Still water 150, Sparkling water 150, Ginger beer 320, Gin and tonic 700, Rum and cola 650,
  Mojito 800, Whisky 550, Vodka 300, Tequila 300, Espresso 180, Coffee 220, Cappuccino 280, Tea 180,
  Hot chocolate 280, Crisps 150, Peanuts 150, Pretzel 200, Olives 300, Toastie 400, Soup of the day 450,
  Cake 300, Квас 250, Cloakroom 100`
    .split(/,\s+/)
    .map((text) => ({ name: text.slice(0, -4), price: Number(text.slice(-3)) }));

export async function movements(sim) {
  return (await sim.api("GET", "ledger")).records.flatMap(({ change }) => change ?? []);
}

export async function openBar(user, sim) {
  await sim.api("PUT", "name", { name: "Bar" });
  await sim.steps(TILL);
  await sim.api("PUT", "till/products", { products: PRODUCTS });
  await sim.api("PUT", "passwords/cashier", { password: CASHIER_PASSWORD });
  const page = await user.signIn(PHONE, "Cashier", CASHIER_PASSWORD);
  await user.button("Pils 3.50").waitFor();
  return page;
}

/** Taps the card when the page asks for it, and waits for this headline. */
export async function tapFor(user, sim, headline, card = "alice") {
  await user.heading("Tap the card");
  await sim.steps(`wait 300ms; tap ${card}`);
  await user.heading(headline);
}
