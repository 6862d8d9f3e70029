// Starts a replay whose timeline is in the page itself.

import { $ } from "../dom.js";
import { Player } from "./player.js";

new Player(JSON.parse($("#data").textContent)).start();
