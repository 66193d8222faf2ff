import { checkList } from "../check.js";
import { checkFields } from "./arguments.js";
import { type Call, type Upload, operations } from "./operation.js";
import {
  IncomingProducts,
  MAX_PRODUCTS,
  PRODUCT_FIELDS,
  productsAsText,
  readProductLines,
} from "./product-list.js";
import { retryWhileBusy } from "./slices.js";

const LISTS: readonly string[] = Object.freeze(["products"]);

/** The record also tells each open page to fetch the list again. */
export function storeProducts({ controller: { unit }, by }: Call, products: IncomingProducts): void {
  products.store(unit.storage);
  unit.recorder.note({ type: "admin", action: "products", by, detail: `${products.count} listed` });
}

function setProducts(call: Call): Upload {
  const incoming = new IncomingProducts();
  return {
    lists: LISTS,
    add: (item) => incoming.add(item),
    *finish(args) {
      checkFields(args, LISTS);
      checkList("products", args.products, MAX_PRODUCTS);
      yield* retryWhileBusy(call.controller.unit.storage, () => storeProducts(call, incoming));
      return { count: incoming.count };
    },
    close: () => undefined,
  };
}

export const PRODUCT_OPERATIONS = operations({
  getProducts: {
    method: "GET",
    path: "/api/till/products",
    role: "cashier",
    // Not `short`: the stream holds the whole list, so it takes a transfer's room.
    *stream({ controller }) {
      yield* productsAsText(readProductLines(controller.unit.storage), "{", "}");
    },
  },
  setProducts: {
    method: "PUT",
    path: "/api/till/products",
    role: "admin",
    fields: [...LISTS, ...PRODUCT_FIELDS],
    upload: setProducts,
  },
});
