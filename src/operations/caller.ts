export const ROLES = Object.freeze(["admin", "cashier"] as const);
export type Role = (typeof ROLES)[number];

export interface Caller {
  /** Who asks, for the ledger. */
  by: string;
  /** Undefined before sign-in. */
  role: Role | undefined;
  token?: string;
  address?: string;
}
