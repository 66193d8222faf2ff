import { type ComponentChildren, Fragment, type VNode } from "preact";
import { useEffect } from "preact/hooks";

export type Tone = "good" | "bad" | "warn" | "plain";

interface Parent {
  children?: ComponentChildren;
}

interface ViewProps extends Parent {
  title: string;
  actions?: ComponentChildren;
  /** The path of the list from which this view is reached. */
  back?: string;
}

export function View({ title, actions, back, children }: ViewProps): VNode {
  useEffect(() => void (document.title = `${title} · Wicket`), [title]);
  return (
    <div class="view">
      {back && (
        <a class="back" href={back}>
          Back
        </a>
      )}
      <header>
        <h1>{title}</h1>
        {actions && <div class="row">{actions}</div>}
      </header>
      {children}
    </div>
  );
}

export function Panel({
  title,
  actions,
  children,
}: Parent & { title?: string; actions?: ComponentChildren }): VNode {
  return (
    <section class="panel">
      {(title || actions) && (
        <header>
          {title && <h2>{title}</h2>}
          {actions && <div class="row">{actions}</div>}
        </header>
      )}
      {children}
    </section>
  );
}

export function Empty({ title, children }: Parent & { title: string }): VNode {
  return (
    <div class="empty">
      <strong>{title}</strong>
      {children && <div>{children}</div>}
    </div>
  );
}

export function Notice({ tone = "plain", children }: Parent & { tone?: Tone }): VNode {
  return (
    <div class={`notice ${tone}`} role={tone === "bad" ? "alert" : "status"}>
      {children}
    </div>
  );
}

export function Badge({ tone = "plain", children }: Parent & { tone?: Tone }): VNode {
  return <span class={`badge ${tone}`}>{children}</span>;
}

export function Facts({ items }: { items: [label: string, value: ComponentChildren][] }): VNode {
  return (
    <dl class="facts">
      {items.map(([label, value]) => (
        <Fragment key={label}>
          <dt>{label}</dt>
          <dd>{value}</dd>
        </Fragment>
      ))}
    </dl>
  );
}

export function Stat({ label, value }: { label: string; value: ComponentChildren }): VNode {
  return (
    <div class="stat">
      <span>{label}</span>
      <strong>{value}</strong>
    </div>
  );
}
