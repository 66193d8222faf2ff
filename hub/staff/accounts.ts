/** The staff's accounts. There is always an admin among them. */

import type { Database } from "../database/database.js";
import { Refusal } from "../http/refusal.js";
import type { Hub } from "../hub.js";
import type { Role, Staff } from "../roles.js";

export interface Account extends Staff {
  /** Empty while the account has no password, and so cannot be used. */
  passwordHash: string;
  signedInAt: number | null;
}

const MAX_ACCOUNTS = 200;
const ACCOUNTS =
  "SELECT id, name, role, password_hash AS passwordHash, signed_in_at AS signedInAt FROM staff";

/** Two names that differ only in case or encoding are the same name. */
export function foldName(name: string): string {
  return name.normalize("NFKC").toLowerCase();
}

export function allAccounts({ db }: Hub): Account[] {
  return db.all(`${ACCOUNTS} ORDER BY folded_name`);
}

export function accountNamed({ db }: Hub, name: string): Account | undefined {
  return db.get(`${ACCOUNTS} WHERE folded_name = ?`, foldName(name));
}

export function accountWithId({ db }: Hub, id: number): Account {
  const account = db.get<Account>(`${ACCOUNTS} WHERE id = ?`, id);
  if (!account) throw new Refusal(404, "There is no such account. Someone may have removed it.");
  return account;
}

export function addAccount(hub: Hub, name: string, role: Role, passwordHash: string): Staff {
  if (accountNamed(hub, name)) throw new Refusal(409, "Another account has this name.", "name");
  if (allAccounts(hub).length >= MAX_ACCOUNTS)
    throw new Refusal(409, `There are ${MAX_ACCOUNTS} accounts already. Remove one first.`);
  const { id } = hub.db.run(
    "INSERT INTO staff (name, folded_name, role, password_hash) VALUES (?, ?, ?, ?)",
    name,
    foldName(name),
    role,
    passwordHash,
  );
  return { id, name, role };
}

export function setPasswordHash({ db }: Hub, id: number, passwordHash: string): void {
  db.run("UPDATE staff SET password_hash = ? WHERE id = ?", passwordHash, id);
}

export function endAllPasswords(db: Database): void {
  db.run("UPDATE staff SET password_hash = ''");
}

export function isWorkingAdmin({ role, passwordHash }: Account): boolean {
  return role === "admin" && passwordHash !== "";
}

export function setRole(hub: Hub, id: number, role: Role): Staff {
  const account = accountWithId(hub, id);
  if (role !== "admin") checkNotLastAdmin(hub, account);
  hub.db.run("UPDATE staff SET role = ? WHERE id = ?", role, id);
  return { id, name: account.name, role };
}

export function removeAccount(hub: Hub, id: number): Staff {
  const account = accountWithId(hub, id);
  checkNotLastAdmin(hub, account);
  hub.db.run("DELETE FROM staff WHERE id = ?", id);
  return account;
}

function checkNotLastAdmin(hub: Hub, { id, name }: Staff): void {
  if (!allAccounts(hub).some((other) => isWorkingAdmin(other) && other.id !== id))
    throw new Refusal(409, `${name} is the only admin. Make someone else an admin first.`);
}
