import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { Reply } from "./api.js";

export interface Session extends Required<Pick<Reply<"GET /api/session">, "staff" | "site">> {
  /** Asks the hub again, after a change to the account or the site. */
  reload(): Promise<void>;
}

export const SessionContext = createContext<Session | undefined>(undefined);

export function useSession(): Session {
  const session = useContext(SessionContext);
  if (!session) throw new Error("nobody is signed in");
  return session;
}
