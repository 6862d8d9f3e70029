// Signs the user in, with a token or through the company's provider, and out again.

import { forgetToken, get, sendChange, setToken } from "../common/api.js";
import { $ } from "../common/dom.js";

/** Shows the dialog, and resolves once a token has been typed. Signing in through the provider leaves the page. */
export async function signIn() {
  const { url, failure } = await get("sign-in/offer").catch(() => ({}));
  const [dialog, token, complaint] = [$("#sign-in"), $("#token"), $("#sign-in .bad")];
  forgetToken(); // The gateway would go on checking it, in place of a session.
  complaint.textContent = failure || (token.value && "That token was not accepted.");
  complaint.hidden = !complaint.textContent;
  $("#provider").hidden = !url;
  $("#provider a").href = url ?? "";
  dialog.showModal();
  if (!url || token.value) token.select();
  await new Promise((closed) => (dialog.onclose = closed));
  if (token.checkValidity()) setToken(token.value.trim());
}

export async function signOut() {
  forgetToken();
  const { url } = await sendChange("POST", "sign-out", {}, "");
  if (url) location.assign(url);
  else location.reload();
}
