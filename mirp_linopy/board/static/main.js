// The page only draws, and passes edits on. Every rule is the checker's, in Python.

import { startAxis } from "./axis.js";
import { startEditor } from "./editor.js";
import { startFindings } from "./findings.js";
import { startKeyboard } from "./keyboard.js";
import { startMouse } from "./mouse.js";
import { startResults } from "./results.js";
import { startSchedule } from "./schedule.js";
import { follow } from "./server.js";
import { startTanks } from "./tanks.js";
import { startToolbar } from "./toolbar.js";
import { startTooltip } from "./tooltip.js";

startAxis();
startSchedule();
startTanks();
startEditor();
startFindings();
startResults();
startToolbar();
startMouse();
startKeyboard();
startTooltip();
follow();
