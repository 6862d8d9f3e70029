// Starts the replay of a running fleet's recent past.

import { get, isGatewayError } from "../api.js";
import { $ } from "../dom.js";
import { Player } from "./player.js";

try {
  new Player(await get("replay.json")).start();
} catch (error) {
  if (!isGatewayError(error)) throw error;
  $("#title").textContent = "";
  $("#banner").textContent = error.status === 401 ? "Sign in on the dashboard, and open the replay from there." : `No replay: ${error.message}`;
}
