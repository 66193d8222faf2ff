import type { VNode } from "preact";
import { useLocation } from "preact-iso";
import { useEffect, useState } from "preact/hooks";
import { SIGNED_OUT } from "./api.js";
import { formatFor } from "./format.js";
import { SessionContext } from "./session.js";
import { Shell } from "./shell.js";
import { SetUp, SignIn } from "./staff/sign-in.js";
import { Loaded, useLoad } from "./ui/index.js";

export function App(): VNode {
  const session = useLoad("GET /api/session");
  const { path } = useLocation();
  const { reload } = session;
  const [hasExpired, setExpired] = useState(false);
  useEffect(() => addEventListener(SIGNED_OUT, () => (setExpired(true), reload())), []);
  return (
    <Loaded from={session}>
      {({ staff, site, isNew, isLocked }) => {
        if (isNew || isLocked || path === "/setup") return <SetUp {...{ isNew, isLocked }} onDone={reload} />;
        if (!staff || !site)
          return <SignIn hasExpired={hasExpired} onDone={() => reload().then(() => setExpired(false))} />;
        formatFor(site);
        return (
          <SessionContext.Provider value={{ staff, site, reload }}>
            <Shell />
          </SessionContext.Provider>
        );
      }}
    </Loaded>
  );
}
