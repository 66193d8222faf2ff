/** SQLite, set up so that a transaction is on disk when it returns. docs/internals/hub.md gives the reasons. */

import { readFileSync, rmSync, statSync } from "node:fs";
import { dirname } from "node:path";
import sqlite, { type Statement } from "node-sqlite3-wasm";
import { syncFolder } from "../../desk/files/disk.js";

/** `undefined` binds NULL, and a boolean 0 or 1. */
export type SqlValue = string | number | bigint | boolean | Uint8Array | null | undefined;

/** The database at one instant: the first `size` bytes of its file until `release`, and its WAL. */
export interface Snapshot {
  size: number;
  wal: Uint8Array;
  release(): void;
}

const MAX_STATEMENTS = 500;
/** A flood rewrites the same pages commit after commit, and a checkpoint copies each only once. */
const CHECKPOINT_PAGES = 4000;

// This build never rolls a hot journal back, and has no shared memory: WAL, held exclusively, is its only safe mode.
const PRAGMAS = `
  PRAGMA locking_mode = EXCLUSIVE;
  PRAGMA journal_mode = WAL;
  PRAGMA synchronous = FULL;
  PRAGMA wal_autocheckpoint = ${CHECKPOINT_PAGES};
  PRAGMA journal_size_limit = 25165824;
  PRAGMA foreign_keys = ON;
  PRAGMA secure_delete = ON;
  PRAGMA temp_store = MEMORY;
  PRAGMA cache_size = -16384;
  SELECT count(*) FROM sqlite_schema;
`;

export class Database {
  readonly path: string;
  /** Set when the disk refuses a write. Whoever finds it working again clears it. */
  hasFailed = false;
  readonly #connection: sqlite.Database;
  readonly #statements = new Map<string, Statement>();
  readonly #afterCommit: (() => void)[] = [];
  #depth = 0;
  #snapshots = 0;

  /** The caller makes sure that no other process has the file open. */
  constructor(path: string) {
    this.path = path;
    // The library's lock is a folder, which a killed process leaves behind.
    rmSync(`${path}.lock`, { recursive: true, force: true });
    this.#connection = new sqlite.Database(path);
    try {
      this.#connection.exec(PRAGMAS);
      // The library does not sync the folder in which it has just made the WAL.
      syncFolder(dirname(path));
    } catch (error) {
      this.#connection.close();
      throw error;
    }
  }

  all<Row>(sql: string, ...values: SqlValue[]): Row[] {
    return this.#execute(sql, (statement) => statement.all(values.map(bindable)) as Row[]);
  }

  /** Reads every row, as a statement that is left half way keeps its transaction open. Give it a LIMIT. */
  get<Row>(sql: string, ...values: SqlValue[]): Row | undefined {
    return this.all<Row>(sql, ...values)[0];
  }

  /** The first column of the first row. */
  value<T>(sql: string, ...values: SqlValue[]): T | undefined {
    const row = this.get<Record<string, T>>(sql, ...values);
    return row && Object.values(row)[0];
  }

  run(sql: string, ...values: SqlValue[]): { changes: number; id: number } {
    return this.#execute(sql, (statement) => {
      const { changes, lastInsertRowid } = statement.run(values.map(bindable));
      return { changes, id: Number(lastInsertRowid) };
    });
  }

  /** For several statements that take no values. */
  exec(sql: string): void {
    this.#assertNotAborted();
    this.#connection.exec(sql);
  }

  /** All of `work` or none of it. Transactions nest. */
  transaction<T>(work: () => T): T {
    const isOutermost = this.#depth === 0;
    const earlierCallbacks = this.#afterCommit.length;
    let result: T;
    this.run(isOutermost ? "BEGIN IMMEDIATE" : "SAVEPOINT nested");
    this.#depth++;
    try {
      result = work();
      if (result instanceof Promise) throw new TypeError("a transaction cannot wait for a promise");
      this.run(isOutermost ? "COMMIT" : "RELEASE nested");
    } catch (error) {
      this.#afterCommit.length = earlierCallbacks;
      if (this.#connection.inTransaction)
        this.#connection.exec(isOutermost ? "ROLLBACK" : "ROLLBACK TO nested; RELEASE nested");
      throw error;
    } finally {
      this.#depth--;
    }
    if (isOutermost) for (const callback of this.#afterCommit.splice(0)) callback();
    return result;
  }

  /** Calls back once what has been written is on disk, and never if it is rolled back. */
  afterCommit(callback: () => void): void {
    if (this.#depth === 0) callback();
    else this.#afterCommit.push(callback);
  }

  /** Moves everything into the main file and empties the WAL, with the old rows that it held. */
  checkpoint(): void {
    this.afterCommit(() => {
      try {
        if (this.#snapshots === 0) this.exec("PRAGMA wal_checkpoint(TRUNCATE)");
      } catch (error) {
        // The WAL then keeps what it has, and SQLite tries again by itself.
        if (!isDiskFault(error)) throw error;
      }
    });
  }

  /** Holds the main file still so that it can be copied. Writes go on, into the WAL. */
  snapshot(): Snapshot {
    if (this.#depth > 0) throw new Error("a snapshot cannot be taken within a transaction");
    this.checkpoint();
    const [wal, { size }] = [readFileSync(`${this.path}-wal`), statSync(this.path)];
    this.exec("PRAGMA wal_autocheckpoint = 0");
    this.#snapshots++;
    const release = (): void => {
      if (--this.#snapshots > 0 || !this.#connection.isOpen) return;
      this.exec(`PRAGMA wal_autocheckpoint = ${CHECKPOINT_PAGES}`);
      this.checkpoint();
    };
    return { size, wal, release };
  }

  close(): void {
    for (const sql of this.#statements.keys()) this.#forget(sql);
    this.#connection.close();
  }

  #execute<T>(sql: string, use: (statement: Statement) => T): T {
    this.#assertNotAborted();
    let statement = this.#statements.get(sql);
    if (!statement) {
      if (this.#statements.size >= MAX_STATEMENTS) this.#forget(this.#statements.keys().next().value ?? "");
      this.#statements.set(sql, (statement = this.#connection.prepare(sql)));
    }
    try {
      return use(statement);
    } catch (error) {
      // The library refuses to run a statement again after it has failed.
      this.#forget(sql);
      if (isDiskFault(error)) this.hasFailed = true;
      throw error;
    }
  }

  /** SQLite ends a transaction when the disk fails. A caller that went on would write the rest on its own. */
  #assertNotAborted(): void {
    if (this.#depth > 0 && !this.#connection.inTransaction)
      throw new Error("disk I/O error: the transaction was rolled back");
  }

  #forget(sql: string): void {
    try {
      this.#statements.get(sql)?.finalize();
    } catch {
      // Finalizing repeats the statement's last error, which its caller has had.
    }
    this.#statements.delete(sql);
  }
}

/** The library would cut a text short at a NUL. */
function bindable(value: SqlValue): Exclude<SqlValue, undefined> {
  return typeof value === "string" && value.includes("\0")
    ? value.replaceAll("\0", "\ufffd")
    : (value ?? null);
}

/** The library reports a full disk as any other failed write. */
export function isDiskFault(error: unknown): boolean {
  return error instanceof Error && /disk I\/O error|disk is full|ENOSPC|EDQUOT|EFBIG/.test(error.message);
}
