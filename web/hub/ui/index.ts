export { Button } from "./button.js";
export { Dialog } from "./dialog.js";
export { DialogButton } from "./dialog-button.js";
export { Check, Field, Form, Select } from "./form.js";
export { useKept } from "./kept.js";
export { Badge, Empty, Facts, Notice, Panel, Stat, type Tone, View } from "./layout.js";
export { type Load, Loaded, LoadedView, useLoad } from "./load.js";
export { confirm, toast } from "./overlays.js";
export { type Column, Table } from "./table.js";
