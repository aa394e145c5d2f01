import { once } from 'node:events';
import { createServer } from 'node:net';
import { Duplex } from 'node:stream';
import { TLSSocket } from 'node:tls';
import { onTestFinished } from 'vitest';
import { readBatch, readCall, readLogin } from './tds-requests.js';
import { attentionDone, began, committed, done, loggedIn, rolledBack } from './tds-tokens.js';

const [BATCH, CALL, ANSWER, ATTENTION, LOGIN, PRELOGIN] = [0x01, 0x03, 0x04, 0x06, 0x10, 0x12];
const PACKET_BYTES = 4088;

function packets(type, bytes) {
  const pieces = [];
  for (let at = 0; at < bytes.length; at += PACKET_BYTES) {
    const body = bytes.subarray(at, at + PACKET_BYTES);
    const header = Buffer.from([type, at + PACKET_BYTES < bytes.length ? 0 : 1, 0, 0, 0, 0, 1, 0]);
    header.writeUInt16BE(body.length + 8, 2);
    pieces.push(header, body);
  }
  return Buffer.concat(pieces);
}

/** A function that takes a stream's bytes, and hands on each whole message. */
function messageReader(onMessage) {
  let pending = Buffer.alloc(0);
  let bodies = [];
  return (chunk) => {
    pending = Buffer.concat([pending, chunk]);
    while (pending.length >= 8 && pending.length >= pending.readUInt16BE(2)) {
      const packet = pending.subarray(0, pending.readUInt16BE(2));
      pending = pending.subarray(packet.length);
      bodies.push(packet.subarray(8));
      if ((packet[1] & 1) === 0) continue;
      const message = Buffer.concat(bodies);
      bodies = [];
      onMessage(packet[0], message);
    }
  };
}

function usualAnswer({ text }) {
  if (/BEGIN TRANSACTION/.test(text)) return [began, done()];
  if (/^COMMIT/.test(text)) return [committed, done()];
  return /ROLLBACK TRANSACTION(?! \[)/.test(text) ? [rolledBack, done()] : [done()];
}

/**
 * A loopback server that speaks SQL Server's protocol and knows no SQL. It records what the real driver sends, and
 * answers as the test says: `answer(request, socket)` gives tokens, `'never'`, or nothing for a plain success.
 *
 * @param tls The key and the certificate of a server that offers encryption.
 */
export async function startStub({ answer = () => undefined, login = [loggedIn], tls } = {}) {
  const stub = { logins: [], requests: [], attentions: 0, sockets: [] };
  const server = createServer((socket) => {
    stub.sockets.push(socket.on('error', () => {}));
    let out = socket;
    let owesAnswer = false;
    const reply = (tokens) => out.write(packets(ANSWER, Buffer.concat(tokens)));
    const onMessage = (type, bytes) => {
      if (type === PRELOGIN) {
        reply([Buffer.from([0, 0, 11, 0, 6, 1, 0, 17, 0, 1, 0xff, 16, 0, 0, 0, 0, 0, tls ? 1 : 2])]);
        if (tls) out = encrypt(socket, tls).on('data', messageReader(onMessage));
      } else if (type === LOGIN) {
        stub.logins.push(readLogin(bytes));
        if (login !== 'never') reply(login);
      } else if (type === ATTENTION) {
        stub.attentions++;
        if (owesAnswer) reply([done({ status: 0x02 })]);
        reply([attentionDone]);
      } else if (type === BATCH || type === CALL) {
        const request = type === BATCH ? readBatch(bytes) : readCall(bytes);
        const isSetup = request.text.startsWith('set ansi_nulls');
        if (isSetup) stub.setup = request.text;
        else stub.requests.push(request);
        const tokens = (isSetup ? undefined : answer(request, socket)) ?? usualAnswer(request);
        owesAnswer = tokens === 'never';
        if (!owesAnswer) reply(tokens);
      }
    };
    socket.on('data', messageReader(onMessage));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    for (const socket of stub.sockets) socket.destroy();
    server.close();
  });
  const address = `mssql://app:s3cret@127.0.0.1:${server.address().port}/shop`;
  return Object.assign(stub, { address, url: `${address}?encrypt=false` });
}

/** The handshake travels inside packets, and after it the packets travel inside TLS. */
function encrypt(socket, credentials) {
  let isShakingHands = true;
  const carrier = new Duplex({
    read() {},
    write(bytes, _encoding, next) {
      socket.write(isShakingHands ? packets(PRELOGIN, bytes) : bytes);
      next();
    },
  });
  const unwrap = messageReader((_type, bytes) => carrier.push(bytes));
  socket.removeAllListeners('data').on('data', (chunk) => {
    isShakingHands &&= chunk[0] === PRELOGIN;
    if (isShakingHands) unwrap(chunk);
    else carrier.push(chunk);
  });
  return new TLSSocket(carrier, { isServer: true, ...credentials }).on('error', () => {});
}
