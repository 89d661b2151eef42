// Drop zones. Files are streamed to the server, because dcc.Upload holds them in the tab's memory.
(function () {
  "use strict";
  const dash = (window.dash_clientside = window.dash_clientside || {});
  const lop = (dash.lop = dash.lop || {});
  const LOST = "The upload broke off; check the connection and try again.";

  const megabytes = (bytes) => `${(bytes / 2 ** 20).toFixed(bytes < 2 ** 24 ? 1 : 0)} MB`;

  function request(method, path, body, onProgress) {
    return new Promise((resolve, reject) => {
      const xhr = new XMLHttpRequest();
      xhr.open(method, lop.address(path));
      xhr.responseType = "json";
      if (onProgress) xhr.upload.onprogress = (event) => onProgress(event.loaded);
      xhr.onerror = () => reject(new Error(LOST));
      xhr.onload = () => {
        const tooLarge = "The file is too large for this server; ask its administrator.";
        if (xhr.status < 300) resolve(xhr.response);
        else reject(new Error(xhr.response?.error ?? (xhr.status === 413 ? tooLarge : LOST)));
      };
      xhr.send(body);
    });
  }

  async function sendAll(files, upload, report) {
    const limit = (await request("GET", "uploads/limits")).file_bytes;
    const large = files.find((file) => file.size > limit);
    if (large) {
      throw new Error(
        `“${large.name}” has ${megabytes(large.size)}, and the limit is ${megabytes(limit)}; ` +
          "upload less, or ask the administrator to raise LOP_MAX_FILE_MB.",
      );
    }
    const id = upload || (await request("POST", "uploads")).id;
    const total = files.reduce((sum, file) => sum + file.size, 0);
    let done = 0;
    for (const file of files) {
      const path = `uploads/${id}?name=${encodeURIComponent(file.name)}`;
      await request("PUT", path, file, (bytes) => report(file.name, done + bytes, total));
      done += file.size;
    }
    return id;
  }

  async function upload(zone, files) {
    if (!files.length || zone.disabled) return;
    const status = zone.parentElement.querySelector(".upload-status");
    const [bar, text] = [document.createElement("progress"), document.createElement("span")];
    status.classList.remove("failed");
    status.replaceChildren(bar, text);
    zone.disabled = true;
    try {
      const id = await sendAll(files, zone.dataset.uploadId, (name, done, total) => {
        bar.value = done / (total || 1);
        text.textContent = `Uploading ${name}: ${megabytes(done)} of ${megabytes(total)}`;
      });
      status.replaceChildren();
      lop.send(zone.dataset.uploadStore, { upload: id });
    } catch (error) {
      status.classList.add("failed");
      status.replaceChildren(error.message);
    }
    zone.disabled = false;
  }

  const zoneOf = (event) => event.target.closest?.(".drop-zone");

  document.addEventListener("click", (event) => {
    const zone = zoneOf(event);
    if (!zone) return;
    const input = Object.assign(document.createElement("input"), { type: "file", multiple: true });
    input.onchange = () => upload(zone, [...input.files]);
    input.click();
  });

  // A file dropped beside a zone would otherwise replace the page.
  for (const type of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(type, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      const zone = zoneOf(event) ?? document.querySelector(".drop-zone.large");
      zone?.classList.toggle("over", type === "dragover");
      if (zone && type === "drop") upload(zone, [...event.dataTransfer.files]);
    });
  }
})();
