// The latest document on each topic: the server's, and a few of this tab's own.

export const state = {};

const watchers = [];
const changed = new Set();
let frame = 0;

/** Call `show` once a frame when any of `topics` has changed. "trace/" stands for all under it. */
export function watch(topics, show) {
  watchers.push({ topics: topics.split(" "), show });
}

export function set(topic, value) {
  state[topic] = value;
  changed.add(topic.replace(/\/.*/, "/"));
  frame ||= requestAnimationFrame(flush);
}

function flush() {
  const fresh = new Set(changed);
  changed.clear();
  frame = 0;
  for (const { topics, show } of watchers) {
    try {
      if (topics.some((topic) => fresh.has(topic))) show();
    } catch (error) {
      reportError(error); // one panel's fault must not freeze the others
    }
  }
}

/** Start a topic from what this browser kept of it, and keep its changes. */
export function preference(topic, choices) {
  try {
    const kept = localStorage.getItem(topic);
    set(topic, choices.includes(kept) ? kept : choices[0]);
    watch(topic, () => localStorage.setItem(topic, state[topic]));
  } catch {
    set(topic, choices[0]); // storage is blocked
  }
}
