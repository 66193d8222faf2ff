import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { useSession } from "../session.js";
import { Notice, useLoad } from "../ui/index.js";

const EVERY_MS = 30_000;

/** Asking also shows a session's end, in a view that asks for nothing itself. */
export function Warnings(): VNode {
  const session = useSession();
  const { data = [], reload } = useLoad("GET /api/warnings", {}, { everyMs: EVERY_MS });
  useEffect(() => void reload(), [session.site]);
  return (
    <div class="stack warnings">
      {data.map(({ about, text, unitId }) => (
        <Notice key={text} tone="warn">
          {text}{" "}
          {about !== "disk" && session.staff.role === "admin" && (
            <a href={unitId ? `/units/${unitId}` : "/backups"}>See to it</a>
          )}
        </Notice>
      ))}
    </div>
  );
}
