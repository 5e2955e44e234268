// The connection to `maxi web`, which is made again whenever it is lost.

const RETRY_MS = 1000;
const SILENCE_MS = 8000; // the server speaks every second
const GONE = "No contact with maxi web. Is it still running? Trying again…";
const REASONS = {
  4401: "This page needs its token. Open the whole address that maxi web printed.",
  4429: "Too many pages are open on this bus. Close one of them.",
};

let socket = null;
let unanswered = 0;

/** From the address, where it should not stay for others to see. */
function token() {
  const given = new URLSearchParams(location.hash.slice(1)).get("token");
  if (given) {
    sessionStorage.setItem("token", given);
    history.replaceState(null, "", location.pathname);
  }
  return sessionStorage.getItem("token") ?? "";
}

export function connect(listener) {
  const own = new WebSocket(`ws://${location.host}/socket?token=${encodeURIComponent(token())}`);
  let silence;

  function lose(reason) {
    clearTimeout(silence);
    own.onopen = own.onmessage = own.onclose = null;
    own.close();
    listener.onLoss(reason);
    setTimeout(connect, RETRY_MS, listener);
  }

  function expectNews() {
    clearTimeout(silence);
    silence = setTimeout(lose, SILENCE_MS, GONE);
  }

  own.onopen = listener.onOpen;
  own.onclose = (event) => lose(REASONS[event.code] ?? GONE);
  own.onmessage = (event) => {
    expectNews();
    const news = JSON.parse(event.data);
    if (news.done) unanswered -= 1;
    listener.onNews(news);
  };
  expectNews();
  socket = own;
  unanswered = 0;
}

/** Nothing is kept for later: a command that acts late is worse than none. */
export function send(request) {
  if (socket?.readyState !== WebSocket.OPEN) return;
  socket.send(JSON.stringify(request));
  unanswered += 1;
}

/** The requests that the bus has yet to get through. */
export const backlog = () => unanswered;
