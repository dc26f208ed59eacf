// The way to the server: changes come over a WebSocket, and commands go by POST.
import { set, state } from "./store.js";
import { toast } from "./toast.js";

const RETRY_MS = 1000;
const latest = new Map();

export function connect() {
  const socket = new WebSocket(`ws://${location.host}/changes`);
  // More is asked for only once a frame is drawn, so a slow or hidden tab never falls behind.
  const ask = () => socket.readyState === WebSocket.OPEN && socket.send("more");
  let first = true;
  socket.onopen = ask;
  socket.onmessage = ({ data }) => {
    if (first) forget();
    first = false;
    for (const [topic, value] of Object.entries(JSON.parse(data))) take(topic, value);
    requestAnimationFrame(ask);
  };
  socket.onclose = () => {
    set("offline", true);
    setTimeout(connect, RETRY_MS);
  };
}

/** The server may be a new one, which knows nothing of the last one's topics. */
function forget() {
  for (const topic of ["simulator", "analysis", "readout", "match", "time"]) set(topic, null);
  set("offline", false);
  set("arriving", []);
}

function take(topic, value) {
  if (topic.startsWith("arriving/")) {
    set("arriving", [...state.arriving.filter(({ sweep }) => sweep === value.sweep), value]);
    return;
  }
  set(topic, value);
  if (topic === "ended") {
    set(
      "arriving",
      state.arriving.filter(({ sweep }) => sweep > value.sweep),
    );
  } else if (topic === "traces") {
    const kept = value.list.map(({ key }) => `trace/${key}/`);
    for (const name of Object.keys(state)) {
      if (name.startsWith("trace/m") && !kept.includes(name)) delete state[name];
    }
  }
}

/** The response to a request, or null once its refusal has been shown. */
export async function request(path, body) {
  try {
    const response = await fetch(path, body === undefined ? {} : { method: "POST", body });
    if (response.ok) return response;
    toast(await response.text());
  } catch {
    toast("the server does not answer; is `sixport web` still running?");
  }
  set("refused", true); // so that a field shows again what is really set
  return null;
}

export async function send(command, values = {}) {
  return Boolean(await request(`command/${command}`, JSON.stringify(values)));
}

/** For a slider or a drag: one command at a time, and only the last of those that wait. */
export async function sendLatest(command, values) {
  const busy = latest.has(command);
  latest.set(command, values);
  if (busy) return;
  let sent;
  while (sent !== latest.get(command)) {
    sent = latest.get(command);
    await send(command, sent);
  }
  latest.delete(command);
}
