// Requests to the server. Every failure, even a lost connection, is returned as `{ error }`, with
// a `message` and perhaps the `key` of the setting at fault.

const CONNECTION_LOST = {
  error: { message: "The server is not responding. Start isoroute serve again." },
};
const SERVER_FAILED = {
  error: { message: "The server reported an internal error. See its terminal for details." },
};
/**
 * The time after which a running job is aborted in favour of a newer one. A quicker job finishes
 * first, so that results keep appearing while a slider is dragged.
 */
const ABORT_AFTER_MS = 700;

/** The lists, defaults and limits for the controls. */
export const choices = await (await fetch("page/choices")).json();

/** Post a body to a page route, and return the response or a JSON error response. */
export async function post(path, body, signal) {
  try {
    const response = await fetch(`page/${path}`, { method: "POST", body, signal });
    return response.ok ? response : Response.json(SERVER_FAILED);
  } catch {
    signal?.throwIfAborted();
    return Response.json(CONNECTION_LOST);
  }
}

/** Post a call as JSON, and return the parsed result or error. */
export async function fetchResult(path, call, signal) {
  return (await post(path, JSON.stringify(call), signal)).json();
}

/** Create a version of `fetchResult` that reuses its last result if the request is unchanged. */
export function createCachedFetcher() {
  let cached = {};
  return async (path, call, signal) => {
    const key = `${path} ${JSON.stringify(call)}`;
    if (key === cached.key) return cached.result;
    const result = await fetchResult(path, call, signal);
    cached = result.error ? {} : { key, result };
    return result;
  };
}

/** Post a call, and yield each line of the streamed response as parsed JSON. */
export async function* streamMessages(path, call) {
  const response = await post(path, JSON.stringify(call));
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let partialLine = "";
  for (;;) {
    const chunk = await reader.read().catch(() => undefined);
    if (!chunk) {
      yield CONNECTION_LOST;
      return;
    }
    if (chunk.done) {
      if (partialLine) yield JSON.parse(partialLine);
      return;
    }
    const lines = (partialLine + chunk.value).split("\n");
    partialLine = lines.pop();
    for (const line of lines) yield JSON.parse(line);
  }
}

let activeTaskCount = 0;

/** Run an async task and return its result, with the page marked as busy until it ends. */
export async function runWhileBusy(task) {
  activeTaskCount += 1;
  document.body.ariaBusy = "true";
  try {
    return await task();
  } finally {
    activeTaskCount -= 1;
    document.body.ariaBusy = String(activeTaskCount > 0);
  }
}

/**
 * Create a function that queues jobs to run one at a time, and keeps only the newest waiting job.
 *
 * Each job receives an abort signal, which fires if the job is slow and a newer one is waiting.
 */
export function createLatestJobQueue() {
  let runningJob;
  let nextJob;
  let abortTimer;

  /** Run the waiting job repeatedly, until none is left. */
  async function drainQueue() {
    while (nextJob) {
      const job = nextJob;
      nextJob = undefined;
      runningJob = { startMs: performance.now(), controller: new AbortController() };
      const { signal } = runningJob.controller;
      try {
        await job(signal);
      } catch (error) {
        if (!signal.aborted) reportError(error);
      }
      clearTimeout(abortTimer);
    }
    runningJob = undefined;
  }

  return (job) => {
    nextJob = job;
    if (!runningJob) return runWhileBusy(drainQueue);
    const { startMs, controller } = runningJob;
    clearTimeout(abortTimer);
    abortTimer = setTimeout(() => controller.abort(), startMs + ABORT_AFTER_MS - performance.now());
  };
}
