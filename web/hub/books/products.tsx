import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { type Reply, api } from "../api.js";
import { money } from "../format.js";
import {
  Button,
  Check,
  Dialog,
  Empty,
  Field,
  Form,
  Loaded,
  Notice,
  Panel,
  Table,
  View,
  confirm,
  useLoad,
} from "../ui/index.js";
import { AmountField, LOOK_EVERY_MS, amountIn } from "./parts.js";

type List = Reply<"GET /api/products">;
type Product = List["products"][number];

export function Products(): VNode {
  const load = useLoad("GET /api/products", {}, { everyMs: LOOK_EVERY_MS });
  /** The list as it was when the form opened. Without `product`, one is being added. */
  const [editing, setEditing] = useState<{ list: List; product?: Product } | undefined>(undefined);

  async function save({ version }: List, products: Product[]): Promise<void> {
    await api("PUT /api/products", { body: { products, version } });
    await load.reload();
    setEditing(undefined);
  }

  const list = load.data;
  return (
    <View
      title="Products"
      actions={
        list?.kept && (
          <Button kind="primary" onClick={() => setEditing({ list })}>
            Add a product
          </Button>
        )
      }
    >
      <Loaded from={load}>
        {(list) =>
          list.kept ? (
            <ProductTable
              list={list}
              onEdit={(product) => setEditing({ list, product })}
              onOrder={(products) => save(list, products)}
            />
          ) : (
            <FirstList onTaken={load.reload} onEmpty={() => save(list, [])} />
          )
        }
      </Loaded>
      {editing && (
        <Dialog
          title={editing.product ? "Edit the product" : "Add a product"}
          onClose={() => setEditing(undefined)}
        >
          <ProductForm
            {...editing}
            onSave={(products) => save(editing.list, products)}
            onCancel={() => setEditing(undefined)}
          />
        </Dialog>
      )}
    </View>
  );
}

function FirstList({ onTaken, onEmpty }: { onTaken(): Promise<void>; onEmpty(): Promise<void> }): VNode {
  const question = {
    title: "Start with no products?",
    text: "The tills lose those that they have now.",
    action: "Start empty",
    danger: true,
  };
  return (
    <Panel title="Each till keeps its own products">
      <p>Keep them here instead, to change a price once for all tills, and to see sales by product.</p>
      <div class="row">
        <Button kind="primary" onClick={() => api("POST /api/products/from-tills").then(onTaken)}>
          Start with what the tills have
        </Button>
        <Button onClick={async () => (await confirm(question)) && onEmpty()}>Start with none</Button>
      </div>
    </Panel>
  );
}

function ProductTable({
  list,
  onEdit,
  onOrder,
}: {
  list: List;
  onEdit(product: Product): void;
  onOrder(products: Product[]): Promise<void>;
}): VNode {
  const { products, tills, waiting } = list;
  const tillsText = ({ tills: ids }: Product): string =>
    ids
      ? tills.flatMap(({ id, name }) => (ids.includes(id) ? name : [])).join(", ") || "No till"
      : "Every till";
  function moveUp(product: Product): Promise<void> {
    const at = products.indexOf(product);
    return onOrder(products.toSpliced(at - 1, 2, product, products[at - 1]));
  }
  return (
    <>
      {waiting.length > 0 ? (
        <Notice tone="warn">
          Yet to get this list: {waiting.join(", ")}. A till that is offline gets it when it is back.
        </Notice>
      ) : (
        tills.length > 0 && <Notice tone="good">Every till has this list.</Notice>
      )}
      <Panel>
        <Table
          rows={products}
          rowKey={({ name, price }) => `${price} ${name}`}
          empty={<Empty title="No products yet">Cashiers can still type an amount.</Empty>}
          columns={[
            { title: "Product", cell: ({ name }) => name },
            { title: "Price", number: true, cell: ({ price }) => money(price) },
            { title: "Sold at", cell: tillsText },
            {
              title: "",
              cell: (product) => (
                <div class="row">
                  <Button onClick={() => onEdit(product)}>Edit</Button>
                  {product !== products[0] && <Button onClick={() => moveUp(product)}>Move up</Button>}
                </div>
              ),
            },
          ]}
        />
      </Panel>
    </>
  );
}

interface FormProps {
  list: List;
  product?: Product;
  onSave(products: Product[]): Promise<void>;
  onCancel(): void;
}

function ProductForm({ list: { products, tills }, product, onSave, onCancel }: FormProps): VNode {
  const [isEverywhere, setEverywhere] = useState(!product?.tills);
  function submit(values: Record<string, string>): Promise<void> {
    const chosen = isEverywhere ? null : tills.flatMap(({ id }) => (values[`till-${id}`] ? id : []));
    const made = { name: values.name, price: amountIn(values, "price"), tills: chosen };
    return onSave(product ? products.map((it) => (it === product ? made : it)) : [...products, made]);
  }
  return (
    <Form submit="Save" onSubmit={submit} onCancel={onCancel}>
      <Field label="Name" name="name" required maxLength={30} defaultValue={product?.name} />
      <AmountField label="Price" name="price" amount={product?.price} />
      {(tills.length > 1 || product?.tills) && (
        <Check
          label="Sold at every till"
          checked={isEverywhere}
          onChange={() => setEverywhere(!isEverywhere)}
        />
      )}
      {!isEverywhere &&
        tills.map(({ id, name }) => (
          <Check key={id} label={name} name={`till-${id}`} defaultChecked={product?.tills?.includes(id)} />
        ))}
      {product && (
        <div class="row">
          <Button kind="danger" onClick={() => onSave(products.filter((it) => it !== product))}>
            Stop selling it
          </Button>
        </div>
      )}
    </Form>
  );
}
