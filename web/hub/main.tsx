import "./style/base.css";
import "./style/shell.css";
import "./style/controls.css";
import "./style/content.css";
import { render } from "preact";
import { LocationProvider } from "preact-iso";
import { App } from "./app.js";
import { guardAgainstDoubleClicks } from "./ui/double-click.js";
import { Overlays } from "./ui/overlays.js";

guardAgainstDoubleClicks();
render(
  <LocationProvider>
    <App />
    <Overlays />
  </LocationProvider>,
  document.body,
);
