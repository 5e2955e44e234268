// Hands the server's news to the parts of the page that show them.

import * as board from "./board.js";
import * as details from "./details.js";
import * as header from "./header.js";
import * as log from "./log.js";
import { connect } from "./socket.js";
import * as waveform from "./waveform.js";

function take(news) {
  if (news.cards) board.layOut(news.cards);
  if (news.states) board.show(news.states);
  if (news.cards || news.states) {
    header.showFaults(board.faulty());
    details.refresh(Boolean(news.cards));
  }
  if (news.status) {
    header.showStatus(news.status);
    board.setLive(!news.status.problem);
  }
  if (news.readings || news.status) board.plot(news.readings ?? {}, news.status?.now);
  if (news.log) log.add(news.log);
  if (news.settings) details.showSettings(news.settings);
  if (news.trace) waveform.show(news.trace);
  if (news.notice) header.showNotice(news.notice);
}

function lose(reason) {
  header.showLoss(reason);
  board.setLive(false);
}

connect({ onOpen: log.clear, onNews: take, onLoss: lose });
