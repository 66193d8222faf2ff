/** Products, closes and a card's money. */

import { z } from "zod";
import { counted } from "../../desk/wording.js";
import { parseUid } from "../../src/mifare/uid.js";
import { MAX_PRODUCT_NAME } from "../../src/operations/product-list.js";
import { ID, text } from "../http/fields.js";
import { Refusal } from "../http/refusal.js";
import { route } from "../http/route.js";
import { ALL_STAFF } from "../roles.js";
import { unitsService } from "../units/units.js";
import { booksService } from "./books.js";
import { moveBalance, moveSubject, tillsOutOfTouch } from "./card-money.js";
import { closeDay, drawerOf, heldDrawerOf, pastCloses } from "./closes.js";
import { keptCountsService } from "./kept-counts.js";
import { listMoves } from "./moves.js";
import { priceChanges } from "./price-changes.js";
import { productsAtTills, productsOnSale, productsState, saveProducts } from "./products.js";
import { reportRoutes } from "./report-routes.js";
import { AMOUNT, GLANCE, ORDER, TALLY, TILLS, TREASURY, UID, moneyText } from "./schemas.js";
import { balanceIn } from "./summary.js";
import { orderView } from "./till-orders.js";
import { byHub, tillViews, tillWithId } from "./tills.js";

const MAX_SITE_PRODUCTS = 1000;
const SHOWN_CLOSES = 50;
const SHOWN_MOVES = 100;

const PRODUCT = z.object({
  name: text(2 * MAX_PRODUCT_NAME),
  price: AMOUNT.min(1, "Give a price above zero."),
  tills: z
    .array(z.int())
    .min(1, "Choose a till.")
    .max(1000)
    .nullable()
    .describe("Units' ids, or null for every till"),
});

export const booksRoutes = {
  ...reportRoutes,

  "GET /api/products": route({
    summary: "The products, and the tills that have yet to get them",
    roles: TREASURY,
    reply: z.object({
      kept: z.boolean().describe("False while each till keeps its own list"),
      version: z.number(),
      products: z.array(PRODUCT),
      tills: TILLS,
      waiting: z.array(z.string()),
    }),
    handle({ hub }) {
      const state = productsState(hub);
      const waiting = state.kept
        ? hub
            .service(unitsService)
            .yetToHear("products")
            .map(({ name }) => name)
        : [];
      return { ...state, products: productsOnSale(hub), tills: tillViews(hub), waiting };
    },
  }),

  "PUT /api/products": route({
    summary: "Replace the products. From then on the hub's list replaces each till's",
    roles: TREASURY,
    body: z.object({
      products: z.array(PRODUCT).max(MAX_SITE_PRODUCTS),
      version: z.int().optional().describe("Refuse if the list is no longer this one"),
    }),
    reply: z.object({ changes: z.array(z.string()) }),
    handle({ hub, body: { products, version } }) {
      if (version !== undefined && version !== productsState(hub).version)
        throw new Refusal(
          409,
          "Somebody has changed the products meanwhile. Look at the list, and try again.",
        );
      for (const id of new Set(products.flatMap(({ tills }) => tills ?? [])))
        hub.service(unitsService).get(id);
      const changes = priceChanges(hub, productsOnSale(hub), products);
      saveProducts(hub, products);
      return { changes };
    },
    audit: ({ body }, { changes }) =>
      `Saved the list of ${counted(body.products.length, "product")}: ${changes.join("; ") || "no price has changed"}`,
  }),

  "POST /api/products/from-tills": route({
    summary: "Begin the hub's list with the products that the tills hold",
    roles: TREASURY,
    async handle({ hub }) {
      const products = await productsAtTills(hub);
      if (productsState(hub).kept) throw new Refusal(409, "The hub keeps the products already.");
      saveProducts(hub, products);
    },
    audit: ({ hub }) =>
      `Took over the tills' products: ${priceChanges(hub, [], productsOnSale(hub)).join("; ") || "none"}`,
  }),

  "GET /api/books/closes": route({
    summary: "The tills, and their latest closes",
    roles: ALL_STAFF,
    reply: z.object({
      tills: z.array(
        TILLS.element.extend({
          kept: z
            .object({ at: z.number(), counted: z.number(), fault: z.string().optional() })
            .optional()
            .describe("A count that waits for the till, or that made no close because of `fault`"),
        }),
      ),
      closes: z.array(
        z.object({
          id: z.number(),
          at: z.number(),
          till: z.string(),
          by: z.string(),
          counted: z.number(),
          expected: z.number(),
          nextFloat: z.number(),
        }),
      ),
    }),
    handle: ({ hub }) => ({
      tills: tillViews(hub).map((till) => ({ ...till, kept: hub.service(keptCountsService).at(till.id) })),
      closes: pastCloses(hub, SHOWN_CLOSES),
    }),
  }),

  "GET /api/books/tills/:id/drawer": route({
    summary: "What a till's cash has done since its last close. It asks the till, if that is online",
    roles: ALL_STAFF,
    params: z.object({ id: ID }),
    reply: z.object({
      till: z.string(),
      number: z.number().describe("Of the next close, or 0 if the till is offline"),
      heardAt: z.number().optional().describe("For a till that is offline, when the hub last heard of it"),
      float: z.number().nullable(),
      cash: z.number(),
      totals: z.record(z.string(), TALLY),
      doubtful: z.number().describe("Cash payments without an outcome, which are not counted"),
      missing: z.number().describe("Records that the hub does not hold"),
    }),
    async handle({ hub, params }) {
      const till = tillWithId(hub, params.id);
      const { online, lastContact } = hub.service(unitsService).contactOf(till);
      hub.service(keptCountsService).checkNoneWaits(till);
      const drawer = online
        ? await drawerOf(hub, till).then(({ last, ...rest }) => ({
            ...rest,
            number: (last?.number ?? 0) + 1,
            float: last?.float ?? null,
          }))
        : { ...(await heldDrawerOf(hub, till)), number: 0, heardAt: lastContact ?? undefined };
      return { ...drawer, till: till.name, doubtful: drawer.doubtful.length };
    },
  }),

  "POST /api/books/tills/:id/close": route({
    summary: "Close a till's day. `number` and `cash` are those of the drawer that was counted",
    roles: ALL_STAFF,
    params: z.object({ id: ID }),
    body: z.object({ number: z.int(), cash: z.int(), float: AMOUNT, counted: AMOUNT, nextFloat: AMOUNT }),
    reply: z.object({
      till: z.string(),
      expected: z.number(),
      waits: z.boolean().describe("The till was offline. The hub closes its day, up to now, when it is back"),
    }),
    async handle({ hub, staff, params, body }) {
      const till = tillWithId(hub, params.id);
      const counts = hub.service(keptCountsService);
      if (body.number === 0)
        return { till: till.name, expected: await counts.keep(till, body, byHub(staff)), waits: true };
      counts.checkNoneWaits(till);
      const { expected } = await closeDay(hub, till, body, byHub(staff));
      counts.forget(till.id);
      return { till: till.name, expected, waits: false };
    },
    audit: ({ hub, body }, { till, expected, waits }) =>
      `Closed the day at ${till}${waits ? ", which was offline" : ""}: counted ${moneyText(hub, body.counted)} of ${moneyText(hub, expected)}`,
  }),

  "GET /api/books/cards/:uid": route({
    summary: "A card's balance as the books give it, and whether it has been moved",
    roles: ALL_STAFF,
    params: z.object({ uid: UID }),
    reply: z.object({
      ...GLANCE,
      balance: z
        .number()
        .nullable()
        .describe("Null if no till has seen the card, or while the first check runs"),
      moved: z.number().optional(),
      doubtful: z.boolean().describe("A move was begun, and its till awaits the new card again"),
      order: ORDER.optional(),
      outOfTouch: z
        .array(z.string())
        .describe("Tills that are offline, or have yet to hear the card's last change"),
      tills: TILLS,
    }),
    async handle({ hub, params }) {
      const uid = parseUid(params.uid);
      const { summary, ...glance } = await hub.service(booksService).glance();
      const transfer = summary?.transfers.get(uid);
      return {
        ...glance,
        balance: (summary && balanceIn(summary, uid)) ?? null,
        moved: transfer === "doubtful" ? undefined : transfer,
        doubtful: transfer === "doubtful",
        order: orderView(hub, moveSubject(uid)),
        outOfTouch: tillsOutOfTouch(hub, uid),
        tills: tillViews(hub),
      };
    },
  }),

  "POST /api/books/cards/:uid/move": route({
    summary: "Move a lost card's balance, once: the till waits 30 seconds for the card `to`",
    roles: ALL_STAFF,
    params: z.object({ uid: UID }),
    body: z.object({
      to: UID,
      till: ID,
      anyway: z.boolean().optional().describe("Although tills are out of touch"),
    }),
    reply: z.object({
      amount: z.number(),
      exception: z.string().optional().describe("Why only an admin may make it"),
    }),
    async handle({ hub, staff, params, body: { to, till, anyway = false } }) {
      const move = { lostUid: parseUid(params.uid), to: parseUid(to), till: tillWithId(hub, till) };
      return moveBalance(hub, { ...move, staff, anyway });
    },
    audit: ({ hub, params, body }, { amount, exception }) =>
      `Asked a till to move ${moneyText(hub, amount)} from the lost card ${params.uid} to ${body.to}${exception ? `. ${exception}` : ""}`,
  }),

  "GET /api/books/moves": route({
    summary: "The latest moves of lost cards' balances that the staff have asked for",
    roles: TREASURY,
    reply: z.object({
      moves: z.array(
        z.object({
          at: z.number(),
          who: z.string(),
          amount: z.number(),
          lostUid: z.string(),
          to: z.string(),
          owner: z.string().nullable().describe("Who held the lost card"),
          holder: z.string().nullable().describe("Who holds the other card now"),
          exception: z.string().nullable().describe("Why only an admin could make it"),
          isDone: z.boolean(),
        }),
      ),
    }),
    handle: ({ hub }) => ({
      moves: listMoves(hub, SHOWN_MOVES).map((move) => ({
        ...move,
        isDone: orderView(hub, moveSubject(parseUid(move.lostUid)))?.state === "done",
      })),
    }),
  }),
};
