import type { VNode } from "preact";
export function DemoPanel(_: { onDone(): unknown }): VNode {
  return <></>;
}
