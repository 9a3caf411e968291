/* Requests that change a study. dashboard/studies/actions.py answers them. */

import { say } from "./status.js";

/** @typedef {{go?: string, draft?: string, notices?: string[]}} Answer */

/**
 * With the page's `lang`, if it has one.
 * @param {string} path
 */
export function inChosenLanguage(path) {
  const address = new URL(path, location.href);
  const lang = new URLSearchParams(location.search).get("lang");
  if (lang) address.searchParams.set("lang", lang);
  return address.href;
}

/**
 * Unlike `fetch`, this tells how much of a file has been sent.
 * @param {string} action
 * @param {File | object} content
 * @param {(share: number) => void} [onProgress]
 * @returns {Promise<Answer>}
 */
export function post(action, content, onProgress) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    const isFile = content instanceof File;
    request.open("POST", inChosenLanguage(`studies/${action}`));
    request.setRequestHeader("X-Requested-With", "hivatlas");
    request.setRequestHeader("Content-Type", `application/${isFile ? "octet-stream" : "json"}`);
    request.upload.onprogress = ({ loaded, total }) => onProgress?.(loaded / (total || 1));
    request.onloadend = () => {
      const type = request.getResponseHeader("Content-Type") ?? "";
      if (type.startsWith("application/json")) return resolve(JSON.parse(request.responseText));
      // The server explains itself in plain text. Anything else is a proxy's page, or a crash.
      reject(new Error(type.startsWith("text/plain") ? request.responseText : say("unreachable")));
    };
    request.send(isFile ? content : JSON.stringify(content));
  });
}

/**
 * The files of a drop, with those inside any folder.
 * @param {FileSystemEntry[]} entries
 * @returns {Promise<File[]>}
 */
export async function filesIn(entries) {
  const files = [];
  for (const entry of entries.filter(({ name }) => !/^[.~]/.test(name))) {
    if (entry.isFile) {
      const file = /** @type {FileSystemFileEntry} */ (entry);
      files.push(await new Promise((resolve, reject) => file.file(resolve, reject)));
      continue;
    }
    const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
    /** @returns {Promise<FileSystemEntry[]>} */
    const next = () => new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    for (let some = await next(); some.length; some = await next()) {
      files.push(...(await filesIn(some)));
    }
  }
  return files;
}
