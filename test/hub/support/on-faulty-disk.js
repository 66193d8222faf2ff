/** A child process: `hub FOLDER DISK` runs a hub on a faulty disk, and `rows FILE DISK` fills a database on one. */

import { writeSync } from "node:fs";
import { cutPower, disk } from "./faulty-disk.js";

const [job, path, faults] = process.argv.slice(2);
Object.assign(disk, JSON.parse(faults));

if (job === "hub") {
  const { startHub } = await import("#hub/start");
  const { sessionsService } = await import("#hub/staff/sessions");
  const { unitsService } = await import("#hub/units/units");
  const { hub, url } = await startHub({ folder: path, listen: { host: "127.0.0.1", port: 0 } });
  const token = hub.service(sessionsService).open(hub.db.value("SELECT id FROM staff WHERE role = 'admin'"));
  const { contacts, intake, broker } = hub.service(unitsService).switchboard;
  process.on("message", (change) => {
    if (change === "cut") cutPower();
    Object.assign(disk, change);
    process.send({ isOnline: contacts.every(({ online }) => online), intakeFault: intake.fault });
  });
  process.on("disconnect", () => process.exit());
  process.send({ url, token, brokerPort: broker.endpoint.port });
} else {
  const { Database } = await import("#hub/database/database");
  const db = new Database(path);
  // A small cache spills a transaction to the disk before its commit.
  db.exec(
    "PRAGMA cache_size = 5; CREATE TABLE IF NOT EXISTS rows (id INTEGER PRIMARY KEY, batch INTEGER, filler BLOB)",
  );
  for (let batch = db.value("SELECT max(batch) FROM rows") + 1; ; batch++) {
    db.transaction(() => {
      for (let row = 0; row < 10; row++)
        db.run("REPLACE INTO rows VALUES (?, ?, zeroblob(3000))", row, batch);
    });
    writeSync(1, `${batch}\n`);
    if (batch % 3 === 0) db.checkpoint();
  }
}
