import test from "ava";
import { describeExchange } from "#sim/reader/describe";
import { Rig, DATA, FACTORY_KEY, UID } from "./rig.js";

const KEY = "A0A1A2A3A4A5";
const TRAILER = `${KEY} FF078069 B0B1B2B3B4B5`;
const MASKED = "****** FF078069 ******";

for (const [command, line] of [
  [`73 00 01 ${FACTORY_KEY}`, "AuthKey key A sector 1 ****** -> ok"],
  [`73 01 02 ${KEY}`, "AuthKey key B sector 2 ****** -> authentication failed (4)"],
  [`4C 01 03 ${KEY}`, "LoadKey key B slot 3 ****** -> ok"],
  ["46 07", `Read block 7 -> ok ${MASKED}`],
  [`47 07 ${TRAILER}`, `Write block 7 ${MASKED} -> ok`],
  [`53 ${UID} 00 07 ${TRAILER}`, `Check_Write ${UID} key A block 7 ${MASKED} -> differs (2)`],
  [`73 ${KEY}`, "AuthKey (bad arguments, Len 6) -> communication error (255)"],
  [`62 80 06 ${KEY}`, "Write_E2 (bad arguments, Len 8) -> communication error (255)"],
  [`74 00 01 ${KEY}`, "command 0x74 (Len 8) -> communication error (255)"],
  [`47 04 ${DATA}`, `Write block 4 ${DATA} -> ok`],
  ["41 01", "Request all -> no card (1)"],
  ["72 00 01 02", "Authentication2 key A sector 1 slot 2 -> ok"],
  ["70 C0 04 2C010000 05", "Value decrement block 4 by 300 to block 5 -> decrement error (17)"],
  ["70 C2 08 09", "Value restore block 8 to block 9 -> not authenticated (10)"],
  ["60 C6 04 02 03", "Buzzer tone 198 on 60 ms off 30 ms x3 -> ok"],
  ["61 30 02", "Read_E2 at 0x30 length 2 -> ok 0000"],
  ["45", "Halt -> ok"],
]) {
  test(line, (t) => {
    const rig = Rig.authenticated();
    rig.command(command);
    t.is(describeExchange(rig.events.at(-1)), line);
  });
}

test("faults are described without their bytes", (t) => {
  const rig = new Rig();
  rig.offer(`00 73 08 00 01 ${KEY} 00 03`);
  rig.finish();
  rig.begin("51");
  rig.hear();
  rig.begin("4E 00");
  rig.finish();
  rig.begin("4E 64");
  rig.reader.hang();
  t.deepEqual(rig.events.map(describeExchange), [
    "bad frame: wrong BCC",
    "LED low",
    "time limit missed: no ACK within 45 ms of the reader's STX",
    "Clr_LED_Bit -> ok, not delivered",
    "Reset until Request -> ok",
    "Reset 100 ms -> interrupted",
  ]);
});
