export const ALL_STAFF = ["admin", "treasurer", "desk"] as const;

export type Role = (typeof ALL_STAFF)[number];

export const ROLE_NAMES: Readonly<Record<Role, string>> = {
  admin: "admin",
  treasurer: "treasurer",
  desk: "front desk",
};

export interface Staff {
  id: number;
  name: string;
  role: Role;
}
