// Files in, by a drop or the picker, and files out.
import { byId, el } from "./dom.js";
import { request } from "./link.js";
import { set, state } from "./store.js";
import { toast } from "./toast.js";

const kindOf = (file) => (/\.json$/i.test(file.name) ? "calibration" : "trace");

async function upload(file, kind = kindOf(file)) {
  const most = state.limits.upload_bytes;
  if (file.size > most) {
    toast(`${file.name} is too large; a file may have at most ${most >> 20} MB`);
    return;
  }
  const response = await request(`upload/${kind}?name=${encodeURIComponent(file.name)}`, file);
  const warnings = (await response?.json())?.warnings;
  if (warnings?.length) toast(warnings.join(". "), "note");
  if (response && kind === "trace" && state["trace/live/"]) set("panel", "traces");
}

async function uploadAll(files, kind) {
  for (const file of [...files]) await upload(file, kind);
}

/** Ask for files of a `kind`; by default their names tell it. */
export function pick(kind) {
  const picker = byId("file");
  picker.multiple = !kind;
  picker.value = "";
  picker.onchange = () => uploadAll(picker.files, kind);
  picker.click();
}

export function saveBlob(blob, name) {
  const href = URL.createObjectURL(blob);
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export async function download(what) {
  const response = await request(`download/${what}`);
  if (!response) return;
  const [, name] = /filename="(.*)"/.exec(response.headers.get("Content-Disposition"));
  saveBlob(await response.blob(), name);
}

const hint = byId("drop");

document.addEventListener("dragover", (event) => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  hint.hidden = false;
});

document.addEventListener("dragleave", (event) => (hint.hidden = !event.relatedTarget));

document.addEventListener("drop", (event) => {
  hint.hidden = true;
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  uploadAll(
    event.dataTransfer.files,
    state.wizard?.open && state.wizard.step === "laws" ? "table" : undefined,
  );
});
