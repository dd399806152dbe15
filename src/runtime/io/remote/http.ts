import { nameOf } from "../../plan/location.ts";
import type { RemoteObject } from "./object.ts";
import { refusal, send } from "./request.ts";

const NEEDS_HEADERS = ". To send headers, pass a function: () => fetch(url, { headers })";

/** `fetch` refuses a user and password in the address. As a header, it drops them on a redirect to another origin. */
function takeAuthorization(url: URL): Record<string, string> {
  if (!url.username && !url.password) return {};
  const pair = `${url.username}:${url.password}`;
  url.username = url.password = "";
  const bytes = pair.replace(/%([0-9a-f]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
  return { authorization: `Basic ${btoa(bytes)}` };
}

export function httpObject(address: string | URL): RemoteObject {
  const name = nameOf(address);
  if (!URL.canParse(String(address))) throw new TypeError(`${name} is not a valid URL.`);
  const url = new URL(address);
  const authorization = takeAuthorization(url);
  return {
    name,
    async get(headers, signal) {
      const reply = await send(url, { headers: { ...authorization, ...headers } }, signal);
      if (reply.status >= 200 && reply.status < 300) return reply;
      reply.cancel();
      throw refusal(reply, reply.status === 401 || reply.status === 403 ? NEEDS_HEADERS : "");
    },
  };
}
